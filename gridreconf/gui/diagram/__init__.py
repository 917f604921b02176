"""The one-line diagram: a widget that shows a state and reports what the user asks for."""

from gridreconf.gui.diagram.carry import UNIT_MIME_TYPE, start_unit_drag, unit_mime_data
from gridreconf.gui.diagram.controls import Controls
from gridreconf.gui.diagram.look import Display, HeatMap, Marks
from gridreconf.gui.diagram.view import DiagramView

__all__ = [
    "UNIT_MIME_TYPE",
    "Controls",
    "DiagramView",
    "Display",
    "HeatMap",
    "Marks",
    "start_unit_drag",
    "unit_mime_data",
]
