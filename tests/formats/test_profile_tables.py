import datetime

import openpyxl
import pytest

import gridreconf
from gridreconf.formats.profiles import (
    ProfileQuestion,
    ProfileTable,
    UnstatedUnitError,
    read_profiles,
    typical_profiles,
    with_profile_table,
)
from gridreconf.model import InputError


@pytest.fixture
def table(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "day.csv").write_bytes(text.encode(encoding))
        return read_profiles(tmp_path / "day.csv", **options)

    return read


def with_times(*times):
    return "time,load\n" + "".join(f"{time},0.5\n" for time in times)


@pytest.mark.parametrize(
    "text",
    [
        "time,load,sun\n07:00,0.5,0\n07:30,1,0.25\n09:00,0.75,1\n",
        "Perfis de junho;;\n\nHora;load;sun\n7;0,5;0\n7,5;1;0,25\n9;0,75;1\nTotal;2,25;1,25\n",
        "hour\tload (%)\tsun_pct\n7h\t50\t0\n7h30\t100\t25\n9h00\t75\t100\n",
        "time,load,sun\n,%,kW\n7:00 AM,50,0\n7:30 AM,100,500\n9:00 AM,75,2000\n",
        ",timestamp,load,sun\n0,2025-06-10T07:00:00Z,50%,0\n1,2025-06-10T07:30:00Z,100%,.25\n2,2025-06-10T09:00:00Z,75%,1\n",
        "date;time;load;sun;note\n10/06/2025;07:00;0.5;0;dull\n10/06/2025;07:30;1;0.25;\n10/06/2025;09:00;0.75;1;\n",
        "load,sun,minutes\n0.5,0,420\n1,0.25,450\n0.75,1,540\n",
        "Interval,load,sun\n07:00-07:30,0.5,0\n07:30-09:00,1,0.25\n09:00-10:30,0.75,1\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_one_table_as_people_write_it(text, encoding, table):
    profiles = table(text, encoding).profiles
    assert (profiles.times, profiles.hours) == (("07:00", "07:30", "09:00"), (0.5, 1.5, 1.5))
    assert (profiles.names, profiles.factors) == (("load", "sun"), ((0.5, 1, 0.75), (0, 0.25, 1)))


@pytest.mark.parametrize("dated", [False, True])
def test_a_workbook_with_its_own_kind_of_times(dated, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("June")
    sheet.append(["Time", "load"])
    for hour in (22, 23, 24):
        moment = datetime.datetime(2025, 6, 10) + datetime.timedelta(hours=hour)
        sheet.append([moment if dated else moment.time(), hour / 100])
    book.save(tmp_path / "day.xlsx")
    profiles = read_profiles(tmp_path / "day.xlsx").profiles
    assert (profiles.times, profiles.hours) == (("22:00", "23:00", "00:00"), (1, 1, 1))
    assert profiles.factors == ((0.22, 0.23, 0.24),)


@pytest.mark.parametrize(
    ("times", "said"),
    [
        ([f"2025-03-30 0{hour}:00" for hour in "01345"], "row 4: the clocks go forward"),
        ([f"26.10.2025 0{hour}:00" for hour in "01223"], "row 5: the clocks go back"),
        ([f"2025-10-26T0{hour}:00+0{zone}:00" for hour, zone in zip("01223", "22211", strict=True)], ""),
    ],
)
def test_a_clock_change_makes_no_gap_and_no_repeat(times, said, table):
    profiles, assumptions = table(with_times(*times))
    assert profiles.hours == (1,) * 5
    assert len(set(profiles.times)) == 5
    assert said in " ".join(assumptions)


def test_dates_that_read_both_ways_are_days_in_a_row(table):
    for dates in (("01/06/2025", "02/06/2025"), ("6/1/2025", "6/2/2025")):
        assert (
            table(
                with_times(*(f"{date} {time}" for date in dates for time in ("0:00", "12:00")))
            ).profiles.hours
            == (12,) * 4
        )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_times(0, 1, 2, 4, 5, 6), "row 5: there is a gap from 2 to 4"),
        (with_times(*(f"2025-03-29 0{hour}:00" for hour in "01345")), "row 4: there is a gap"),
        (with_times("01:00", "02:00", "02:00", "03:00"), "row 4: 02:00 repeats the time of row 3"),
        (with_times("01:00", "03:00", "02:00"), "row 4: 02:00 comes before 03:00"),
        (with_times("01:00", "2:75"), "row 3: '2:75' is not a time"),
        (with_times("01:00", ""), "row 3: the time is missing"),
        (with_times("2025-02-28 00:00", "2025-02-30 00:00"), "row 3: 2025-02-30 is no date"),
        (with_times(0, 100, 200), "counts to 200, and does not say how long"),
        (with_times(0, 0.041667, 0.083333), "do not look like hours"),
        ("time,a,b\n0,1,1\n1,,1\n", "row 3: 'a' is empty"),
        ("time,a,b\n0,1,1\n1,n/a,1\n", "row 3: 'a' is 'n/a', which is not a number"),
        ("time,a,b\n0,,\n1,1,1\n", "row 2: 'a' is empty"),
        ("time,a\n00:00,0,5\n01:00,0,6\n", "row 2: column C has a number and no header"),
        ("time,a (kW)\n0,1.500\n1,900\n", "row 2: 'a' is '1.500', which may mean 1500"),
        ("time,a,A\n0,1,1\n", "2 profiles are named"),
        ("0.5\n0.6\n", "has 2 rows, and does not say how long each lasts"),
        ("time\n0\n1\n", "no column of factors"),
        (with_times(*range(2001)).replace("time", "hour"), "2,001 periods; the limit is 2,000"),
        (with_times(*range(35040)).replace("time", "hour"), "35,040 periods; the limit is 2,000"),
    ],
    ids=lambda value: value[:40],
)
def test_a_fault_is_named_with_its_row(text, message, table):
    with pytest.raises(InputError, match=message):
        table(text)


def test_large_values_without_a_unit_are_asked_about(table):
    text = "time,load\n0,40\n1,80\n"
    with pytest.raises(UnstatedUnitError, match=r"'load' reaches 80.*--profile-unit"):
        table(text)
    for unit, factors, said in (("percent", (0.4, 0.8), "per cent"), ("kw", (0.5, 1), "peak")):
        profiles, (assumption,) = table(text, unit=unit)
        assert (profiles.factors, said in assumption) == ((factors,), True)
    assert table(text, unit="factor").profiles.factors == ((40, 80),)


def test_the_typical_shapes_are_labelled_and_cover_a_day():
    profiles = typical_profiles()
    assert "illustrative" in profiles.title
    assert sum(profiles.hours) == 24
    assert set(profiles.names) == {"load", "residential", "commercial", "industrial", "solar", "wind"}


@pytest.mark.parametrize(
    ("times", "labels", "minutes"),
    [
        (("7.00", "7.15", "7.30", "7.45", "8.00"), ("07:00", "07:15", "07:30", "07:45", "08:00"), 15),
        (("23", "23.3", "0", "0.3", "1"), ("23:00", "23:30", "00:00", "00:30", "01:00"), 30),
        (("7.1", "7.2", "7.3", "7.4"), ("07:06", "07:12", "07:18", "07:24"), 6),
        (("7", "7.25", "7.5", "7.75"), ("07:00", "07:15", "07:30", "07:45"), 15),
    ],
)
def test_a_dot_is_a_clock_s_or_a_decimal_one_by_the_steps(times, labels, minutes, table):
    profiles = table(with_times(*times)).profiles
    assert profiles.times == labels
    assert profiles.hours == pytest.approx([minutes / 60] * len(times))


def test_dotted_times_that_read_both_ways_are_asked_about(table):
    with pytest.raises(InputError, match=r"row 3: 6\.30 may be 06:30"):
        table(with_times("0.00", "6.30", "17.45", "22.00"))


def test_numbered_rows_are_not_taken_for_hours(table):
    with pytest.raises(InputError, match="'Period' counts to 96"):
        table(with_times(*range(1, 97)).replace("time", "Period"))
    assert sum(table(with_times(*range(1, 25)).replace("time", "Period")).profiles.hours) == 24
    assert sum(table(with_times(*range(96)).replace("time", "hour")).profiles.hours) == 96


def test_a_number_with_two_meanings_is_a_question_that_the_window_can_put(tmp_path):
    path = tmp_path / "day.csv"
    path.write_text("time;load (kW)\n00:00;1,500\n12:00;2,500\n")
    with pytest.raises(ProfileQuestion, match="--decimal") as asked:
        with_profile_table(gridreconf.load("baran33"), ProfileTable(path))
    assert asked.value.about == "decimal" and asked.value.question.endswith("1500 or a thousandth of that.")
