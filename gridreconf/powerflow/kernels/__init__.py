"""The compiled power flow. Everything is per unit on 1 MVA, and nothing here allocates."""

from pathlib import Path

from gridreconf.powerflow.jit import KernelCache

_HERE = Path(__file__).parent
_BESIDE = ("typed_records.py", "jit.py", "linking.py", "units.py")
SOURCES = [*sorted(_HERE.glob("*.py")), *map(_HERE.with_name, _BESIDE)]
cache = KernelCache("flow", *SOURCES)
curtailment_cache = KernelCache("curtailment", *SOURCES)  # Few scenarios need these, so they can wait.
