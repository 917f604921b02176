"""Distribution network reconfiguration with distributed generation."""

__version__ = "0.1.0"
