"""One-line diagrams kept in `resources/layouts`, so that a bundled network is shown at once."""

import hashlib
import json
import threading
from dataclasses import fields
from itertools import starmap
from pathlib import Path
from typing import Any

from gridreconf.layout.budget import Budget
from gridreconf.layout.geometry import Geometry, Stub
from gridreconf.layout.schematic import draw
from gridreconf.model import Network
from gridreconf.paths import resource


def one_line(network: Network, *, stop: threading.Event | None = None) -> Geometry:
    """The network's orthogonal diagram, always the same. Raises Cancelled once `stop` is set."""
    Budget(0, stop).spend()
    try:
        tables = {
            key: {name: _tuples(value) for name, value in table.items()}
            for key, table in json.loads(stored_path(network).read_bytes()).items()
        }
        pairs = tables.pop("connectors")
        return Geometry(**tables, connectors={name: tuple(starmap(Stub, pairs[name])) for name in pairs})
    except (OSError, ValueError):
        return draw(network, stop)


def stored_path(network: Network) -> Path:
    """The file's name is a fingerprint of all that the layout reads."""
    buses = [(bus.id, bus.is_source) for bus in network.buses]
    branches = [(b.id, b.from_bus, b.to_bus, b.closed, b.kind) for b in network.branches]
    fingerprint = hashlib.sha256(json.dumps([buses, branches]).encode()).hexdigest()
    return resource("layouts", f"{fingerprint[:16]}.json")


def as_json(geometry: Geometry) -> str:
    tables = {field.name: getattr(geometry, field.name) for field in fields(geometry)}
    return json.dumps(tables, separators=(",", ":")) + "\n"


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
