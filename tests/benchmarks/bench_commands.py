"""Whole-process times of the commands, with an empty kernel cache and then with a warm one.

python -m tests.benchmarks.bench_commands [PROGRAM]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time


def seconds(command, cache):
    started = time.perf_counter()
    subprocess.run(command, env=os.environ | {"GRIDRECONF_CACHE_DIR": cache}, capture_output=True, check=True)
    return time.perf_counter() - started


if __name__ == "__main__":
    program = sys.argv[1:] or [sys.executable, "-m", "gridreconf"]
    with tempfile.TemporaryDirectory() as cache:
        print(f"solve, cold  {seconds([*program, 'solve'], cache):6.2f} s")
        for word in ("solve", "flow", "--help"):
            print(f"{word:12} {statistics.median(seconds([*program, word], cache) for _ in range(7)):6.2f} s")
