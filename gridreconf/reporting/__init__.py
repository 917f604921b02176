"""The words, figures, tables, charts and reports that are made from the engine's data."""
