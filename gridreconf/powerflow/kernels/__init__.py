"""The compiled power flow. Everything is per unit on 1 MVA, and nothing here allocates."""

from pathlib import Path

from gridreconf.powerflow.jit import KernelCache

_HERE = Path(__file__).parent
SOURCES = [*sorted(_HERE.glob("*.py")), _HERE.with_name("typed_records.py"), _HERE.with_name("jit.py")]
cache = KernelCache("flow", *SOURCES)
