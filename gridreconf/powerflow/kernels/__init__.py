"""The compiled power flow. Everything is per unit on 1 MVA, and nothing here allocates."""

from pathlib import Path

from gridreconf.powerflow.jit import KernelCache

FOLDER = Path(__file__).parent
cache = KernelCache("flow", FOLDER)
