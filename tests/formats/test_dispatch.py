import pytest

from gridreconf.formats import export, read
from gridreconf.formats.dispatch import described, file_filters, format_of, written_formats
from tests.formats.studies import full_scenario


@pytest.mark.parametrize("suffix", written_formats())
def test_each_format_knows_and_reads_what_it_wrote(suffix, tmp_path):
    path, kind = tmp_path / f"net{suffix}", written_formats()[suffix]
    export(full_scenario(), path)
    assert format_of(path) is kind
    assert len(read(path).study.scenario.network.buses) == len(full_scenario().network.buses)
    assert kind.title in described(written=True)
    assert f"{kind.title} (*" in file_filters()


@pytest.mark.parametrize("suffix", [".gridreconf", ".json"])
@pytest.mark.parametrize("name", ["copy.json", "copy.bak"])
def test_contents_tell_formats_apart_where_the_suffix_does_not(suffix, name, tmp_path):
    export(full_scenario(), tmp_path / f"net{suffix}")
    assert format_of((tmp_path / f"net{suffix}").rename(tmp_path / name)) is written_formats()[suffix]
