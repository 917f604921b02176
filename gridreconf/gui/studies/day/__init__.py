"""The Day study."""
