"""`[elimination]`: whether each programme ends transmission, and when."""
