"""The parameters and R0 with their intervals, and what the study rests on."""
