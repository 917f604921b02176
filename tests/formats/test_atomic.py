import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gridreconf.formats import export, read, save_study
from gridreconf.formats.atomic import write_atomically
from gridreconf.formats.cells import as_text_cell, from_text_cell
from gridreconf.model import InputError
from tests.formats.studies import full_scenario, full_study

# Saves a study, but waits for ever once the new bytes are written.
STALLED_SAVE = """
import os, sys, time
from gridreconf.formats import read, save_study
os.fsync = lambda _: (print("saving", flush=True), time.sleep(60))
save_study(read().study, sys.argv[1])
"""


def test_a_kill_in_mid_save_leaves_the_old_file_whole(tmp_path):
    path = tmp_path / "work.gridreconf"
    save_study(full_study(), path)
    with subprocess.Popen([sys.executable, "-c", STALLED_SAVE, path], stdout=subprocess.PIPE) as saver:
        started = saver.stdout.readline()
        saver.kill()
    assert started.strip() == b"saving"
    assert read(path).study == full_study()


def fill_disk_after(monkeypatch, files):
    room = iter(range(files))

    def sync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", sync)


def test_a_full_disk_leaves_the_old_file_whole_and_nothing_else(tmp_path, monkeypatch):
    path = tmp_path / "work.gridreconf"
    save_study(full_study(), path)
    fill_disk_after(monkeypatch, 0)
    with pytest.raises(InputError, match=r"work\.gridreconf could not be written.*Free some space"):
        save_study(read().study, path)
    assert read(path).study == full_study()
    assert list(tmp_path.iterdir()) == [path]


def test_a_disk_that_fills_between_two_tables_changes_neither(tmp_path, monkeypatch):
    export(full_scenario(), tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    fill_disk_after(monkeypatch, 1)
    with pytest.raises(InputError):
        export(read().study.scenario, tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("renames", range(8))
def test_a_table_held_by_another_program_changes_none(renames, tmp_path, monkeypatch):
    export(full_scenario(), tmp_path)
    before, replace, turns = contents(tmp_path), Path.replace, iter(range(99))

    def refuse_once(path, target):
        if next(turns) == renames:
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", refuse_once)
    with pytest.raises(InputError, match=r"\.csv could not be written.*Close it"):
        export(read().study.scenario, tmp_path)
    assert contents(tmp_path) == before


def test_at_no_moment_of_an_export_does_the_folder_read_as_a_mixture(tmp_path, monkeypatch):
    export(full_scenario(), tmp_path)
    old, replace, moments = contents(tmp_path), Path.replace, []

    def watch(path, target):
        moments.append({name: data for name, data in contents(tmp_path).items() if name.endswith(".csv")})
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", watch)
    export(read().study.scenario, tmp_path)
    new = contents(tmp_path)
    assert new.keys() == old.keys()
    assert len(moments) == 2 * len(old)
    for tables in moments:
        assert tables.items() <= old.items() or tables.items() <= new.items()
        assert "buses.csv" not in tables or tables in (old, new)


@pytest.mark.parametrize(("name", "remedy"), [("missing/a.txt", "Create the folder"), (".", "a file's name")])
def test_an_unusable_name_gets_a_remedy(name, remedy, tmp_path):
    with pytest.raises(InputError, match=remedy):
        write_atomically(tmp_path / name, b"x")


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX links and modes")
def test_a_link_and_the_files_permissions_survive(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_atomically(link, b"new")
    assert (link.is_symlink(), target.read_bytes(), target.stat().st_mode & 0o777) == (True, b"new", 0o600)


@pytest.mark.parametrize("name", ["=1+1", "+a", "-a", "@a", "\t=a", " =a", "'=a"])
def test_a_name_that_looks_like_a_formula_is_guarded_and_comes_back(name):
    assert as_text_cell(name) == f"'{name}"
    assert from_text_cell(as_text_cell(name)) == name


@pytest.mark.parametrize("name", ["", "51", "a=b", "'t Hoff"])
def test_other_names_are_left_alone(name):
    assert as_text_cell(name) == from_text_cell(name) == name


@pytest.mark.parametrize("renames", range(8))
def test_a_folder_that_a_kill_left_half_replaced_still_reads(renames, tmp_path, monkeypatch):
    folder, left = tmp_path / "tables", tmp_path / "left"
    export(full_scenario(), folder)
    old, replace, turns = read(folder).study, Path.replace, iter(range(99))

    def copy_once(path, target):
        if next(turns) == renames:
            shutil.copytree(folder, left)
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", copy_once)
    export(read("baran33").study.scenario, folder)
    assert read(left).study == (read(folder).study if renames else old)
    assert not renames or contents(left) == contents(folder)
