"""The JSON files of pandapower, read and written as plain data."""
