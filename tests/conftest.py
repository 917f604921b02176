"""Shared set-up: no display, none of the user's own settings, and reproducible property tests."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def user_folders(tmp_path_factory, monkeypatch):
    """Every test has empty user folders, but shares the compiled kernels."""
    home = tmp_path_factory.mktemp("user")
    for kind in ("config", "data", "log"):
        monkeypatch.setenv(f"GRIDRECONF_{kind.upper()}_DIR", str(home / kind))
    return home


@pytest.fixture(scope="session")
def shared():
    """The folder of reference networks and imports beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "networks").is_dir():
        pytest.skip("needs ../shared, whose networks may not be redistributed with the project")
    return folder
