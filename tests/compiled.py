"""Compile every family of kernels, or load it from the cache."""

from gridreconf import days as day
from gridreconf import powerflow
from gridreconf.restoration import exploring


def compile_kernels():
    powerflow.warm_up_curtailment()
    day.warm_up()
    exploring.prepare_kernels()


if __name__ == "__main__":
    compile_kernels()
