"""The words by which columns and labels are recognised."""
