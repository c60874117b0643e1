"""Each command's options, declared once for its flags, its function and a study file."""
