"""What reports say, as plain blocks. `gui.report.write_report` sets any of them as HTML or PDF."""

from gridreconf.reporting.report.contents import Subject, compose

__all__ = ["Subject", "compose"]
