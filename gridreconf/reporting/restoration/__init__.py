"""A restoration for its readers."""
