"""Where a network's buses, branches, switches and labels are drawn. No Qt."""

from gridreconf.layout.drawing import geographic, one_line, with_moved_buses
from gridreconf.layout.geometry import Box, Geometry, Point

__all__ = ["Box", "Geometry", "Point", "geographic", "one_line", "with_moved_buses"]
