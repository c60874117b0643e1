"""`[areas]`: the model matched to each area, and the areas summed to a country."""
