"""The compiled power flow. Everything is per unit on 1 MVA, and nothing here allocates."""

from pathlib import Path

from gridreconf.powerflow.jit import KernelCache

SOURCES = sorted(Path(__file__).parent.glob("*.py"))
cache = KernelCache("flow", *SOURCES)
