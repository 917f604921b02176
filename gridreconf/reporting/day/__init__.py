"""A day for its readers."""
