"""Feed a reader damaged files. Only GridreconfError may come out of reading and solving them.

python -m tests.fuzz.fuzzer READER [--seconds 600] [--seed 1] [SAMPLE ...]
"""

import argparse
import itertools
import random
import shutil
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

from gridreconf.formats import ReadOptions, export, read
from gridreconf.formats.profiles import ProfileTable, with_profile_table
from gridreconf.formats.state import is_state_file, read_state
from gridreconf.model import GridreconfError
from gridreconf.powerflow import power_flow
from gridreconf.reporting.state import change_summary, change_warnings
from gridreconf.studies.present import with_state
from tests.formats.layouts import LAYOUTS, SMALL, write
from tests.formats.pandapower_nets import write_samples
from tests.formats.studies import SAMPLES, full_scenario
from tests.fuzz.mutations import mutated

# Each reader's exports and written samples.
READERS = {
    "matpower": (["export.m"], ["feeder.m"]),
    "pandapower": (["export.json"], ["pandapower2.json"]),
    "pandapower-workbook": ([], []),
    "tables": (["export", "export.xlsx"], ["ramos.csv", "stacked.txt", "plain.dat"]),
    "pypower": ([], ["feeder.py"]),
    "profiles": ([], ["profiles.csv", "profiles-across.csv", "profiles-listed.csv"]),
    "state": ([], ["state.csv", "state-pasted.txt"]),
    "scenario": ([], ["version1.gridreconf"]),
}
# The readers of files without headers start from the layouts whose names hold one of these words.
LAYOUT_WORDS = {
    "headerless": ("pair", "state", "wide", "rows", "stacked", "side", "ascii", "tap", "ids"),
    "script": ("script", "function", "vectors", ".m files"),
    "matfile": ("MAT-file",),
    "ampl": ("AMPL",),
}
READERS |= dict.fromkeys(LAYOUT_WORDS, ([], []))
OPTIONS = [
    ReadOptions(),
    ReadOptions(kv=11.0),
    ReadOptions(kv=11.0, switchable="all", base_mva=10.0),
    ReadOptions(kv=11.0, impedance_unit="pu", power_unit="kW", base_mva=1.0, sources=("1",), decimal="."),
]


def trials(reader, folder, seed, extra_samples=()):
    """Yield, for ever, 'read', 'refused' or the unexpected exception of each damaged file."""
    exports, written = READERS[reader]
    for name in exports:
        export(full_scenario(), folder / name)
    copies = [
        Path((shutil.copytree if path.is_dir() else shutil.copyfile)(path, folder / path.name))
        for path in [*(SAMPLES / name for name in written), *extra_samples]
    ]
    for number, (name, layout) in enumerate(LAYOUTS.items()):
        if any(word in name for word in LAYOUT_WORDS.get(reader, ())):
            (folder / str(number)).mkdir()
            copies += write(folder / str(number), layout(SMALL))
    if reader.startswith("pandapower"):
        copies += write_samples(folder, ".xlsx" if reader.endswith("workbook") else ".json")
    rng = random.Random(seed)
    for sample in itertools.cycle([*(folder / name for name in exports), *copies]):
        file = rng.choice(sorted(sample.iterdir())) if sample.is_dir() else sample
        original = file.read_bytes()
        file.write_bytes(mutated(original, rng))
        yield file, _outcome(sample, rng.choice(OPTIONS))
        file.write_bytes(original)


def _outcome(path, options):
    try:
        with warnings.catch_warnings(action="error"):
            try:
                if path.name.startswith("profiles"):
                    with_profile_table(read("baran33").study.scenario, ProfileTable(path, options))
                    return "read"
                if path.name.startswith("state"):
                    scenario = read("switchgear").study.scenario
                    is_state_file(path)
                    change = with_state(scenario, read_state(path, scenario.network, options))
                    "".join((change_summary(change), *change_warnings(change))).encode()
                    return "read"
                reading = read(path, options)
                power_flow(reading.study.scenario)
                "".join(reading.assumptions + reading.warnings).encode()
            except GridreconfError as error:
                str(error).encode()
                return "refused"
    except Exception as error:
        return error
    return "read"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reader", choices=READERS)
    parser.add_argument("samples", nargs="*", type=Path, help="more files to start from")
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    counts, start, slowest_s = Counter(), time.monotonic(), 0.0
    kept = Path(tempfile.mkdtemp(prefix="fuzz-faults-"))
    with tempfile.TemporaryDirectory() as folder:
        last = time.process_time()
        for file, outcome in trials(args.reader, Path(folder), args.seed, args.samples):
            slowest_s, last = (
                max(slowest_s, time.process_time() - last) if counts["read"] else 0,
                time.process_time(),
            )
            if isinstance(outcome, Exception):
                where = traceback.extract_tb(outcome.__traceback__)[-1]
                kind = f"{type(outcome).__name__} at {Path(where.filename).name}:{where.lineno}"
                if kind not in counts:
                    print(shutil.copyfile(file, kept / f"{len(counts)}-{file.name}"), flush=True)
                    traceback.print_exception(outcome, limit=-4)
                outcome = kind
            counts[outcome] += 1
            if time.monotonic() - start > args.seconds:
                break
    print(f"{args.reader}: {counts.total():,} inputs in {time.monotonic() - start:.0f} s", end=" ")
    print(f"({time.process_time():.0f} s of CPU, slowest {slowest_s:.2f} s): {dict(counts)}")
    return bool(counts.keys() - {"read", "refused"})


if __name__ == "__main__":
    raise SystemExit(main())
