"""Reading and writing networks and scenarios."""

from gridreconf.formats.bundled import bundled_networks, examples
from gridreconf.formats.dispatch import export, read
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.reading import Reading
from gridreconf.formats.scenario_file import save_study

__all__ = ["ReadOptions", "Reading", "bundled_networks", "examples", "export", "read", "save_study"]
