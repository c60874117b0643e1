"""`[threshold]`: how far transmission is from a target."""
