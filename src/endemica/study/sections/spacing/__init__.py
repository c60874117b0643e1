"""`[spacing]`: one measure at other spacings and numbers of rounds."""
