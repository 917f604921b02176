"""MATLAB's scripts and data files, read as data. Nothing in them is ever run."""
