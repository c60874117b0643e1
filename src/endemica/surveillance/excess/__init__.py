"""`endemica excess`: deaths above a baseline, over a span of periods."""
