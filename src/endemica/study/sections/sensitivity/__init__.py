"""`[sensitivity]`: the parameters to which a result owes its spread."""
