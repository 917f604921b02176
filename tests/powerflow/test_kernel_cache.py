"""The cache of compiled code, tried on a tiny kernel in a process of its own."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import os
from pathlib import Path
from gridreconf.powerflow.jit import _OPTIONS, KernelCache

_OPTIONS["fastmath"] = {"contract", "arcp", os.environ.get("FASTMATH", "reassoc")}
cache = KernelCache("tiny", Path(__file__))

@cache.kernel
def double(value):
    return 2 * value

cache.prepare(lambda: double(1))
print(double(21), "loaded" if double.stats.cache_hits else "compiled")
"""


@pytest.fixture
def run(tmp_path):
    def run(cache=tmp_path / "cache", **variables):
        environment = os.environ | {"GRIDRECONF_CACHE_DIR": str(cache)} | variables
        done = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
        return done.stdout.strip() + done.stderr

    script = tmp_path / "tiny.py"
    script.write_text(PROGRAM)
    return run


def test_damaged_code_is_compiled_again(run, tmp_path):
    assert run() == "42 compiled"
    (code,) = (tmp_path / "cache").rglob("*.nbc")
    data = code.read_bytes()
    code.write_bytes(data[:300] + bytes(200) + data[500:])
    assert run() == "42 compiled"
    assert run() == "42 loaded"


def test_a_cache_folder_that_cannot_be_made_is_done_without(run, tmp_path):
    (tmp_path / "file").touch()
    assert run(tmp_path / "file" / "cache") == "42 compiled"
    assert not list(tmp_path.rglob("*.nbc"))


def test_another_value_of_a_compiler_option_is_compiled_afresh(run):
    assert run() == "42 compiled"
    assert run(FASTMATH="nsz") == "42 compiled"
    assert run() == "42 loaded"
