"""The compiled fast search. Everything is per unit on 1 MVA, and nothing here allocates."""

from pathlib import Path

from gridreconf.powerflow.jit import KernelCache
from gridreconf.powerflow.kernels import SOURCES

_HERE = Path(__file__).parent
cache = KernelCache(
    "search", *SOURCES, *sorted(_HERE.glob("*.py")), *map(_HERE.with_name, ("ranking.py", "tuning.py"))
)
