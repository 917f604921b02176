"""Faults: restoring supply after one, and screening them all. `docs/faults.md` has the method."""
