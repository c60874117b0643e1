"""One folder for each question that a study can ask. `registry.py` lists them."""
