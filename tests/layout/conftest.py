import pytest

from gridreconf.layout import schematic


@pytest.fixture
def brief_search(monkeypatch):
    """What a drawing guarantees does not depend on how long it is polished."""
    monkeypatch.setattr(schematic, "_ORDERING_STEPS", 8_000)
    monkeypatch.setattr(schematic, "_REFINING_STEPS", 15_000)
    monkeypatch.setattr(schematic, "_MOST_ORDERS", 1)
