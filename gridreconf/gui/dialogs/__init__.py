"""Short dialogs. Each checks its entries when they are accepted, and stays open on a fault."""
