"""The compiled search for a schedule. Everything is per unit on 1 MVA, and nothing here allocates."""

from pathlib import Path

from gridreconf.powerflow.jit import KernelCache
from gridreconf.powerflow.kernels import SOURCES

cache = KernelCache("day", *SOURCES, *sorted(Path(__file__).parent.glob("*.py")))
