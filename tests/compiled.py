"""Compile every family of kernels, or load it from the cache."""

from gridreconf import days as day
from gridreconf.restoration import exploring


def compile_kernels():
    day.warm_up()
    exploring.prepare_kernels()


if __name__ == "__main__":
    compile_kernels()
