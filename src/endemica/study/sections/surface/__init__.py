"""`[surface]`: a short formula that stands in for the model."""
