import zipfile

import pytest

from gridreconf.formats import export, files, read
from gridreconf.formats.matlab import matfile
from gridreconf.formats.tables import workbook
from gridreconf.model import Branch, Bus, InputError, Network, Scenario
from tests.formats.layouts import mat_file
from tests.formats.studies import full_scenario

FORMATS = ["net", "net.m", "net.json", "net.gridreconf"]


def test_too_large_a_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.m").open("wb") as file:
        file.truncate(files.MOST_FILE_BYTES + 1_000_000)
    with pytest.raises(InputError, match="251 MB; the limit is 250 MB"):
        read(tmp_path / "big.m")


def test_a_workbook_that_unpacks_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_UNPACKED_BYTES", 1_000_000)
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(3_000_000))
    with pytest.raises(InputError, match="unpacks to 3 MB; the limit is 1 MB"):
        read(tmp_path / "book.xlsx")


def test_deep_nesting_is_refused(tmp_path):
    (tmp_path / "deep.json").write_text("[" * 100_000 + "]" * 100_000)
    with pytest.raises(InputError, match="nested more than 50 deep"):
        read(tmp_path / "deep.json")


def test_a_mat_file_has_limits_of_size_and_nesting(tmp_path, monkeypatch):
    nested = {"x": 1.0}
    for _ in range(60):
        nested = {"x": nested}
    monkeypatch.setattr(matfile, "MOST_UNPACKED_BYTES", 1_000_000)
    monkeypatch.setattr(files, "MOST_CELLS", 1000)
    for data, message in (
        (mat_file(deep=nested), "nested more than 50 deep"),
        (mat_file(large=[0.0] * 200_000), "unpacks to over 1 MB"),
        (mat_file(False, large=[0.0] * 2000), "over 1,000 cells"),
        (mat_file(cut=[1.0, 2.0])[:-5], "damaged or incomplete"),
        (mat_file(new=[1.0]).replace(b"\1IM", b"\2IM", 1), "version 7.3.*-v7"),
    ):
        (tmp_path / "data.mat").write_bytes(data)
        with pytest.raises(InputError, match=message):
            read(tmp_path / "data.mat")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = [" + "1 2 3 4;" * 300 + "]", "over 1,000 cells"),
        ("1 2 3 4\n" * 300, "over 1,000 cells"),
        ("param: a b :=\n" + "1 2 3\n" * 400, "over 1,000 cells"),
        ("a = " + "[" * 100_000, "nested more than 50 deep"),
    ],
    ids=["script", "bare numbers", "AMPL", "nesting"],
)
def test_scripts_and_ampl_have_limits(text, message, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_CELLS", 1000)
    (tmp_path / "data.m").write_text(text)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "data.m")


@pytest.mark.parametrize("name", FORMATS)
def test_too_many_buses_are_refused(name, tmp_path, monkeypatch):
    export(full_scenario(), tmp_path / name)
    monkeypatch.setattr(files, "MOST_BUSES", 8)
    with pytest.raises(InputError, match=r"9 buses.*the limits are 8"):
        read(tmp_path / name)


@pytest.mark.parametrize("name", FORMATS)
def test_a_chain_longer_than_the_recursion_limit(name, tmp_path):
    buses = [Bus(str(i), 11.0, 0.1, source_pu=None if i else 1.0) for i in range(2000)]
    branches = [Branch(str(i), str(i - 1), str(i), 0.001, 0.001) for i in range(1, 2000)]
    export(Scenario(Network(buses, branches)), tmp_path / name)
    assert len(read(tmp_path / name).study.scenario.network.branches) == 1999


@pytest.mark.parametrize(
    ("name", "message"), [("a.ods", "not of a kind"), ("a.xlsx", "not a workbook"), ("a.csv", "not a text")]
)
def test_other_kinds_of_file_are_refused(name, message, tmp_path):
    (tmp_path / name).write_bytes(bytes(range(256)))
    with pytest.raises(InputError, match=message):
        read(tmp_path / name)
