"""`[calibrate]`: the model fitted to observed series."""
