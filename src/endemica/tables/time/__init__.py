"""Dates, weeks and other periods, as files and users write them."""
