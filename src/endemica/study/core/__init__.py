"""What every section shares: the checked study, its draws and its costs."""
