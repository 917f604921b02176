import argparse

from gridreconf.cli.reading import add_reading_options, read_network, reading_options
from gridreconf.formats import ReadOptions
from tests.formats.studies import SAMPLES


def parsed(*words):
    parser = argparse.ArgumentParser()
    add_reading_options(parser)
    return parser.parse_args(words)


def test_each_flag_sets_its_option():
    flags = (
        "--switchable all --no-switch 1,2 --normally-open 3 --kv 11 --source a --power-unit MW --base-mva 10 "
    )
    flags += (
        "--impedance-unit pu --column R=D --column q= --sheet s --bus-sheet t --encoding cp850 --decimal ,"
    )
    assert reading_options(parsed()) == ReadOptions()
    assert reading_options(parsed(*flags.split())) == ReadOptions(
        "all", ("1", "2"), ("3",), None, None, 11, ("a",), "MW", "pu", 10,
        {"r": "D", "q": ""}, "s", "t", "cp850", ","
    )  # fmt: skip


def test_assumptions_go_to_standard_error(capsys):
    study = read_network(parsed(str(SAMPLES / "plain.dat"), "--kv", "11")).study
    printed = capsys.readouterr()
    assert (study.scenario.open, printed.out) == ({"4"}, "")
    assert "Assumed: The source is bus 1" in printed.err
