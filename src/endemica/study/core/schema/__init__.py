"""The keys of a study file that every section shares."""
