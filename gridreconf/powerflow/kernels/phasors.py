"""Complex arithmetic without the square roots, checks and promotions of the built-in operators."""

from gridreconf.powerflow.jit import helper


@helper
def square(value: complex) -> float:
    """|value|²"""
    return value.real * value.real + value.imag * value.imag


@helper
def times(value: complex, factor: float) -> complex:
    return complex(value.real * factor, value.imag * factor)


@helper
def inverse(value: complex) -> complex:
    return times(value.conjugate(), 1.0 / square(value))
