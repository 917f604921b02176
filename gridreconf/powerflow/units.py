"""The per-unit base, and the scale on which excess over limits is added up."""

KVA_BASE = 1000.0
# The excess adds up unlike things: 0.1 pu of voltage counts as much as a 100% overload.
VOLTAGE_WEIGHT = 10.0
# Added for each bus of a region that does not converge: more than any converged state can reach.
DIVERGED_EXCESS = 1e5
