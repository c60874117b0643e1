"""One folder for each question that a study can ask. `pipeline.py` lists them."""
