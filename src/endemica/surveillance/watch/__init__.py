"""`endemica watch`: each area's periods, judged against a threshold."""
