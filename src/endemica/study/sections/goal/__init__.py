"""`[goal]`: the least effort that meets a target by a date."""
