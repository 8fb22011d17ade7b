"""What a site's data say about it today, and draws of all that is uncertain."""
