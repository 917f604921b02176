"""What reaches a terminal, or a file in one of Windows' encodings; and Ctrl+C under the start script."""

import importlib.util
import io
import os
import signal
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from gridreconf.cli.main import main
from gridreconf.cli.streams import guarded_streams


def test_an_id_cannot_steer_the_terminal(tmp_path, capsys):
    (tmp_path / "d.csv").write_text("from,to,r,x,p,q\na,b\x1b[2J\x07\x9bc,0.5,0.4,900,400\n", "utf-8")
    assert main(["flow", str(tmp_path / "d.csv"), "--kv", "11"]) == 0
    printed = "".join(capsys.readouterr())
    assert r"b\x1b[2J\x07\x9bc" in printed and not {"\x1b", "\x07", "\x9b"} & set(printed)


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "ascii"])
def test_signs_that_an_encoding_lacks_are_spelled_out(encoding, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(data := io.BytesIO(), encoding, newline="\n"))
    with guarded_streams():
        print("ΔV ≥ −2 Ω at bus 東")
    assert data.getvalue() == b"dV >= -2 ohm at bus \\u6771\n"


@pytest.mark.skipif(os.name != "posix", reason="stands in for Windows, where it would signal the console")
def test_the_start_script_lets_its_child_finish_after_ctrl_c(tmp_path):
    spec = importlib.util.spec_from_file_location("start", Path(__file__).parents[2] / "packaging/start.py")
    spec.loader.exec_module(start := importlib.util.module_from_spec(spec))
    child = tmp_path / "python"
    child.write_text("#!/bin/sh\nsleep 0.1; kill -INT $PPID; sleep 0.5; exit 3\n")
    child.chmod(0o755)
    start.os, start.PYTHON, start.install = SimpleNamespace(name="nt"), child, lambda _extra: None
    before = signal.getsignal(signal.SIGINT)
    try:
        assert start.main(["solve"]) == 3
    finally:
        signal.signal(signal.SIGINT, before)
