"""Where a network's buses, branches, switches and labels are drawn. No Qt."""

from gridreconf.layout.geography import geographic
from gridreconf.layout.geometry import Box, Geometry, Point, Stub
from gridreconf.layout.moving import with_moved_buses
from gridreconf.layout.schematic import feeders_alone
from gridreconf.layout.stored import one_line

__all__ = ["Box", "Geometry", "Point", "Stub", "feeders_alone", "geographic", "one_line", "with_moved_buses"]
