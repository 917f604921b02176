"""Where bundled resources and the user's own files live."""

import os
from pathlib import Path
from typing import Literal

import platformdirs

_PACKAGE = Path(__file__).resolve().parent


def resource(*parts: str) -> Path:
    """A path under `resources/`: inside the package when installed, beside it in a checkout."""
    installed = _PACKAGE / "resources"
    return (installed if installed.is_dir() else _PACKAGE.parent / "resources").joinpath(*parts)


def user_folder(kind: Literal["cache", "config", "data", "log"]) -> Path:
    """The user's folder of that kind, not yet created. GRIDRECONF_CACHE_DIR and the like override it."""
    override = os.environ.get(f"GRIDRECONF_{kind.upper()}_DIR")
    folders = platformdirs.PlatformDirs("gridreconf", appauthor=False)
    return Path(override or getattr(folders, f"user_{kind}_dir"))
