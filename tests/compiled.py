"""Compile every family of kernels, or load it from the cache."""

from gridreconf.studies import day
from gridreconf.studies.restoration import exploring


def compile_kernels():
    day.warm_up()
    exploring.prepare_kernels()


if __name__ == "__main__":
    compile_kernels()
