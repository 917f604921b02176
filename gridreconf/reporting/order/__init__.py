"""A switching order for its readers."""
