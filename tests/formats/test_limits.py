import zipfile

import pytest

from gridreconf.formats import export, files, read
from gridreconf.formats.tables import workbook
from gridreconf.model import Branch, Bus, InputError, Network, Scenario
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
    ("name", "message"), [("a.xls", "not of a kind"), ("a.xlsx", "not an XLSX"), ("a.csv", "not a text")]
)
def test_other_kinds_of_file_are_refused(name, message, tmp_path):
    (tmp_path / name).write_bytes(bytes(range(256)))
    with pytest.raises(InputError, match=message):
        read(tmp_path / name)
