"""Opening a network from another program's file, with a chance to correct how it is read."""

from gridreconf.gui.importing.dialog import ImportDialog
from gridreconf.gui.importing.preview import needs_dialog

__all__ = ["ImportDialog", "needs_dialog"]
