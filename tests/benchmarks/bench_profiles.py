"""CPU time and memory of reading one day from a year's table of profiles with 2,000 columns.

python -m tests.benchmarks.bench_profiles
"""

import datetime
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from gridreconf.formats import export
from gridreconf.model import Scenario
from tests.networks import utility_network

COLUMNS = 2000
# In a process of its own, so that the memory is the reader's. The time leaves out reading the network.
MEASURE = """
import sys, time
from gridreconf.formats import read
from gridreconf.formats.profiles import ProfileTable, with_profile_table
scenario = read(sys.argv[1]).study.scenario
start = time.process_time()
with_profile_table(scenario, ProfileTable(sys.argv[2]), day="peak")
seconds = time.process_time() - start
status = open("/proc/self/status").read() if sys.platform == "linux" else "VmHWM: nan"
print(seconds, float(status.partition("VmHWM:")[2].split()[0]) / 1000)
"""


def write_year(path, headers, separator, cell):
    random = np.random.default_rng(1)
    days = [separator.join(map(cell, random.uniform(0.2, 1, len(headers)))) for _ in range(97)]
    with path.open("w") as file:
        print("time", *headers, sep=separator, file=file)
        for hour in range(8760):
            moment = datetime.datetime(2023, 1, 1) + datetime.timedelta(hours=hour)
            print(moment, days[hour % len(days)], sep=separator, file=file)


def main():
    network = utility_network(2 * COLUMNS)
    buses = [f"bus {bus.id} (kW)" for bus in network.buses if bus.p_kw][:COLUMNS]
    in_watts = [header.replace("kW", "W") for header in buses]
    one = ["load", *(f"meter {number}" for number in range(1, COLUMNS))]
    cases = {
        "one column is followed": (one, ",", "{:.4f}".format),
        "one, in quotes": (one, ",", '"{:.4f}"'.format),
        "every column is a bus's": (buses, ",", "{:.4f}".format),
        "every one, decimal commas": (buses, ";", lambda value: f"{value:.4f}".replace(".", ",")),
        "every one, whole numbers": (in_watts, ",", lambda value: f"{1000 * value:.0f}"),
    }
    print(f"{'':<28}{'file MB':>8}{'CPU s':>8}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as folder:
        net, year = Path(folder, "net"), Path(folder, "year.csv")
        export(Scenario(network), net)
        for title, form in cases.items():
            write_year(year, *form)
            output = subprocess.check_output([sys.executable, "-c", MEASURE, net, year], text=True)
            seconds, megabytes = map(float, output.split())
            print(f"{title:<28}{year.stat().st_size / 1e6:>8.0f}{seconds:>8.1f}{megabytes:>9.0f}", flush=True)


if __name__ == "__main__":
    main()
