"""What each programme does over the period."""
