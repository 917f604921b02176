import pytest

from gridreconf.layout import block


@pytest.fixture
def brief_search(monkeypatch):
    """What a drawing guarantees does not depend on how long it is polished."""
    monkeypatch.setattr(block, "_ORDERING_STEPS", 8_000)
    monkeypatch.setattr(block, "_REFINING_STEPS", 15_000)
    monkeypatch.setattr(block, "_MOST_ORDERS", 1)
