"""CPU time and memory of reading each format, as the network grows.

python -m tests.benchmarks.bench_reading [BUSES ...]
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from gridreconf.formats import export
from gridreconf.model import Scenario
from tests.networks import utility_network

FILES = {
    "tables": "net",
    "scenario": "net.gridreconf",
    "MATPOWER": "net.m",
    "pandapower": "net.json",
    "XLSX": "net.xlsx",
}
# In a process of its own, so that the memory is the reader's. It includes the reader's imports.
MEASURE = """
import sys, time
from gridreconf.formats import read
start = time.process_time()
buses = len(read(sys.argv[1]).study.scenario.network.buses)
seconds = time.process_time() - start
status = open("/proc/self/status").read() if sys.platform == "linux" else "VmHWM: nan"
print(buses, seconds, float(status.partition("VmHWM:")[2].split()[0]) / 1000)
"""


def main():
    print(f"{'format':<12}{'buses':>9}{'CPU s':>8}{'µs/bus':>8}{'peak MB':>9}")
    for size in map(int, sys.argv[1:] or (10_000, 100_000)):
        scenario = Scenario(utility_network(size))
        with tempfile.TemporaryDirectory() as folder:
            for title, name in FILES.items():
                export(scenario, Path(folder, name))
                output = subprocess.check_output(
                    [sys.executable, "-c", MEASURE, Path(folder, name)], text=True
                )
                buses, seconds, megabytes = map(float, output.split())
                print(
                    f"{title:<12}{buses:>9,.0f}{seconds:>8.2f}{1e6 * seconds / buses:>8.0f}{megabytes:>9.0f}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
