"""Run first by the stand-alone application, whose kernels are compiled for any processor of its kind."""

import os

os.environ.setdefault("NUMBA_CPU_NAME", "generic")
