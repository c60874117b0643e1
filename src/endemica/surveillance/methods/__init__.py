"""The methods that set an epidemic threshold. `registry.py` lists them."""
