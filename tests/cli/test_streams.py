"""Output that nobody reads costs neither a file nor the exit status."""

import contextlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

from gridreconf.cli.main import main
from gridreconf.formats import read

SMALL = "baran33 --v-min 0.9"


@contextlib.contextmanager
def abandoned_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w", buffering=1, encoding="utf-8") as stream:
        yield stream


@pytest.mark.parametrize(
    ("line", "status"),
    [
        (f"solve {SMALL} --effort quick --plan --json --save a.gridreconf --report a.html", 0),
        ("solve baran33 --v-min 0.99 --effort quick --save a.gridreconf", 3),
        (f"restore {SMALL} --fault 16 --save a.gridreconf --report a.html", 0),
        (f"contingency {SMALL} --max-operations 1 --report a.html", 0),
        (f"day {SMALL} --no-search --save a.gridreconf --csv a.csv --report a.html", 0),
        ("diagram baran33 --json --output a.svg", 0),
        ("convert case3 --output a.m", 0),
    ],
)
def test_every_file_is_written_though_both_pipes_are_closed(qapp, tmp_path, monkeypatch, line, status):
    monkeypatch.chdir(tmp_path)
    with (
        abandoned_pipe() as output,
        abandoned_pipe() as errors,
        contextlib.redirect_stdout(output),
        contextlib.redirect_stderr(errors),
    ):
        assert main(line.split()) == status
    written = {each.name for each in tmp_path.iterdir() if each.stat().st_size}
    assert written == {word for word in line.split() if word.startswith("a.")}


def test_the_process_ends_quietly(tmp_path):
    path = tmp_path / "a.gridreconf"
    words = [sys.executable, "-m", "gridreconf", "solve", *SMALL.split(), "--plan", "--json", "--save", path]
    with abandoned_pipe() as output:
        ended = subprocess.run(words, stdout=output, stderr=subprocess.PIPE, text=True)
    assert (ended.returncode, ended.stderr) == (0, "")
    assert read(path).study.proposal.open == {"7", "9", "14", "32", "37"}


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_that_is_lost_for_another_reason_is_an_error(tmp_path, capsys):
    path = tmp_path / "a.gridreconf"
    with Path("/dev/full").open("w", buffering=1) as full, contextlib.redirect_stdout(full):
        assert main(["solve", *SMALL.split(), "--save", str(path)]) == 2
    assert "The output could not be written" in capsys.readouterr().err
    assert read(path).study.proposal
