"""The window's one table: a `Listing` holds the contents, and a `TableView` shows them."""

from gridreconf.gui.table.listing import Column, Listing
from gridreconf.gui.table.view import TableView

__all__ = ["Column", "Listing", "TableView"]
