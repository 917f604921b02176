"""The cache of compiled code, tried on a tiny kernel in a process of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gridreconf

PROGRAM = """
import os
from pathlib import Path
from gridreconf import paths

exec(os.environ.get("BEFORE", ""))
paths._PACKAGE = Path(__file__).parent / "installed"
from gridreconf.powerflow.jit import OPTIONS, KernelCache

OPTIONS["fastmath"] = {"contract", "arcp", os.environ.get("FASTMATH", "reassoc")}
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
        environment = os.environ | {"GRIDRECONF_CACHE_DIR": str(cache), "PYTHONPATH": root} | variables
        done = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
        return done.stdout.strip() + done.stderr

    root = str(Path(gridreconf.__file__).parents[1])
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


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_full_disk_means_compiling_again(run):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert run(BEFORE=full) == "42 compiled"
    assert run() == "42 compiled"
    assert run(BEFORE=full) == "42 loaded"


# Modes do not stop root, who runs the tests in many containers.
READ_ONLY = """
def refuse(event, arguments):
    writing = event == "os.mkdir" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR))
    if writing and str(arguments[0]).startswith(os.environ["GRIDRECONF_CACHE_DIR"]):
        raise PermissionError(arguments[0])
import sys
sys.addaudithook(refuse)
"""


def test_a_read_only_cache_is_read_and_nothing_is_written_elsewhere(run, tmp_path):
    assert run() == "42 compiled"
    assert run(BEFORE=READ_ONLY) == "42 loaded"
    (code,) = tmp_path.rglob("*.nb[ci]")
    code.write_bytes(b"damaged")
    assert run(BEFORE=READ_ONLY) == "42 compiled"
    assert list(tmp_path.rglob("*.nb[ci]")) == [code] and code.read_bytes() == b"damaged"


def test_carried_code_is_used_only_on_its_kind_of_processor(run, tmp_path):
    assert run(NUMBA_CPU_NAME="generic") == "42 compiled"
    shutil.move(tmp_path / "cache", tmp_path / "resources")
    assert run(NUMBA_CPU_NAME="generic") == "42 loaded"
    assert not (tmp_path / "cache").exists()
    assert run() == "42 compiled"


def test_another_value_of_a_compiler_option_is_compiled_afresh(run):
    assert run() == "42 compiled"
    assert run(FASTMATH="nsz") == "42 compiled"
    assert run() == "42 loaded"
