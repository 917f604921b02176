"""Conversions between the ways in which formats describe a branch."""

import math

from gridreconf.model import Branch


def amps(kva: float, kv: float) -> float:
    return kva / (math.sqrt(3) * kv)


def kva_of(current_a: float, kv: float) -> float:
    return math.sqrt(3) * kv * current_a


def consumed_kva(admittance_us: complex, kv: float) -> complex:
    """What an admittance to earth draws at its base voltage."""
    return admittance_us.conjugate() * kv**2 / 1000


def t_to_pi_factor(series_ohm: complex, shunt_us: complex) -> complex:
    """k such that the T section (z, y) equals the pi section (z k, y / k). Either pair gives the same k."""
    return 1 + series_ohm * shunt_us / 4e6


def seen_from(branch: Branch, bus_id: str, admittance_us: complex, to_kv: float) -> complex:
    """The kVA drawn at one end, at 1 pu, by an admittance of the branch's pi section."""
    return consumed_kva(admittance_us, to_kv) / (branch.tap**2 if bus_id == branch.from_bus else 1)


def open_ended_us(branch: Branch) -> complex:
    """The admittance of a branch whose far end is open."""
    half_us = complex(branch.g_us, branch.b_us) / 2
    return half_us + half_us / (1 + complex(branch.r_ohm, branch.x_ohm) * half_us / 1e6)
