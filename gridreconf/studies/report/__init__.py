"""The report on a proposal. `compose` gives its contents, which HTML and PDF then set."""

from gridreconf.studies.report.contents import Subject, compose
from gridreconf.studies.report.webpage import write_html

__all__ = ["Subject", "compose", "write_html"]
