"""The value at which a parameter meets a target."""
