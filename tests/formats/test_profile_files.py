"""Files as meters, market operators and solar calculators write them, and who follows their columns."""

import dataclasses
import datetime
import re
import shlex

import openpyxl
import pytest
import xlwt

from gridreconf.cli.main import main
from gridreconf.formats.profiles import ProfileQuestion, ProfileTable, with_profile_table
from gridreconf.model import Branch, Bus, Generator, InputError, Network, Scenario

SHAPE = [0.5, 0.4, 0.4, 0.45, 0.5, 0.6, 0.7, 0.8, 0.75, 0.7, 0.7, 0.65] + [0.6, 0.7, 0.8, 1] * 3
HOURS = tuple(f"{hour:02}:00" for hour in range(24))
FEEDER = Scenario(
    Network(
        (Bus("1", 11, source_pu=1.0), Bus("2", 11, 200, 100), Bus("3", 11, 400, 100, name="Mill")),
        (Branch("1", "1", "2", 0.5, 0.4), Branch("2", "2", "3", 0.5, 0.4)),
    )
)
HEAVY = FEEDER.replace(
    network=dataclasses.replace(
        FEEDER.network, buses=tuple(dataclasses.replace(b, p_kw=6 * b.p_kw) for b in FEEDER.network.buses)
    )
)
SUNNY = FEEDER.replace(generators=(Generator("3", 100, "connected", profile="solar"),))


@pytest.fixture
def follow(tmp_path):
    def read(text, scenario=FEEDER, step_min=None, **choices):
        (tmp_path / "day.csv").write_text(text, "utf-8")
        return with_profile_table(scenario, ProfileTable(tmp_path / "day.csv", step_min=step_min), **choices)

    return read


def lines(header, row):
    return header + "\n" + "".join(f"{row(hour, value)}\n" for hour, value in enumerate(SHAPE))


def written(style):
    return lambda hour, value: f"{datetime.datetime(2019, 6, 9, hour):{style}},{value}"


def loads_kw(scenario, bus):
    stated = scenario.network.bus(bus)
    return [stated.p_kw * scenario.at(t).load_factor(stated.profile) for t in range(len(scenario.profiles))]


DAYS = {
    "month's name": lines("Time stamp,Demand", written('"%b %d, %I:%M %p"')),
    "words and spaces": lines("time,Feeder A", written("%d %B %Y %H:%M")),
    "the year last": lines("when,x", written("%a %b %d %H:%M:%S %Y")),
    "compact": lines("Slope: 30 deg.\n\ntime,P", written("%Y%m%d:%H%M")) + "\nP: power\n",
    "digits only": lines("TIMESTAMP,load", written("%Y%m%d%H%M")),
    "a zone": lines("time,load", written("%Y-%m-%dT%H:%M-08:00")),
    "a zone's name": lines("time,load", written("%m/%d/%Y %H:%M:%S EDT")),
    "span beside a date": lines("date,time,load", lambda h, v: f"2025-06-30,{h:02}:00-{h + 1:02}:00,{v}"),
    "span after a date": lines("time,load", lambda h, v: f"2025-06-30 {h:02}:00-{(h + 1) % 24:02}:00,{v}"),
    "dated span": lines("MTU,load", lambda h, v: f"01.02.2019 {h:02}:00 - 01.02.2019 {h + 1:02}:00,{v}"),
    "span of hours": lines("hour,load", lambda h, v: f"{h}-{h + 1},{v}"),
    "minutes beside a date": lines("date,minutes,load", lambda h, v: f"2025-06-30,{60 * h},{v}"),
    "seconds": lines("time (s),load", lambda h, v: f"{3600 * h},{v}"),
    "parts": lines("Year,Month,Day,Hour,Minute,load", lambda h, v: f"2020,2,29,{h},0,{v}"),
    "hour ending": lines("Date,Hour Ending,load", lambda h, v: f"6/30/2025,{h + 1}:00,{v}"),
    "serial numbers": lines("time,load", lambda h, v: f"{44999 + h / 24},{v}"),
    "a stated step": lines("Interval (60 min),load", lambda h, v: f"{h + 1},{v}"),
    "tags": lines("C,Made on 03/15/2023\nH,Date/Time,Load\nH,Date/Time,MW", written("D,%m/%d/%y %H:%M"))
    + "T,24 lines,0\n",
    "bare": lines("", lambda h, v: v),
    "bare, with commas": lines("", lambda h, v: str(v).replace(".", ",")),
    "no times": lines("load,other", lambda h, v: f"{v},0"),
    "no header": lines("", lambda h, v: f"{h},{v}"),
    "one row": ",".join(map(str, SHAPE)),
    "across": f"profile,{','.join(HOURS)}\nload,{','.join(map(str, SHAPE))}\n",
    "across, in hours": f"hour,{','.join(map(str, range(24)))}\nload,{','.join(map(str, SHAPE))}\n",
    "a zone in brackets": lines(
        "MTU,load", lambda h, v: f"1.2.2019 {h}:00 - 1.2.2019 {h + 1}:00 (CET/CEST),{v}"
    ),
    "unpadded spans": lines("time,load", lambda h, v: f"14/06/2023 {h}:00-{h + 1}:00,{v}"),
    "spans with seconds": lines("date,time,x", lambda h, v: f"2025-06-30,{h:02}:00:00-{h + 1:02}:00:00,{v}"),
    "a dotted clock": lines("time,load", written("%d.%m.%Y %H.%M")).replace(",", ";"),
    "since 1970": lines("timestamp,load", lambda h, v: f"{1686700800 + 3600 * h},{v}"),
    "named hours": lines("Hour,load", lambda h, v: f"HE{h + 1:02},{v}"),
    "a date's hours 1 to 24": lines("Date,Hour,load", lambda h, v: f"2025-06-30,{h + 1},{v}"),
    "a date's 24:00": lines("Date/Time,load", lambda h, v: f" 06/30  {h + 1:02}:00:00,{v}"),
    "the date once": lines("Date,Hour,load", lambda h, v: f"{'' if h else '2025-06-30'},{h},{v}"),
    "short parts": lines("YEAR,MO,DY,HR,x", lambda h, v: f"2023,6,14,{h},{v}"),
    "a meter's own rows": lines("Id,From,Unit\n123,13/06/2023,W\nHorodate,Valeur", written("%Y-%m-%d %H:%M")),
    "a tag last": lines("load,time,H", lambda h, v: f"{v},{h}:00,D") + "0,24 lines,T\n",
    "a figure aside": lines("time,load", lambda h, v: f"{h},{v}{',,Peak,1' if h == 2 else ''}"),
    "a unit after a dot": lines("time,FDR12.MW", lambda h, v: f"{h},{1.5 * v}"),
    "a unit first": lines("time,MW load", lambda h, v: f"{h},{0.3 * v}"),
    "power": lines("time,Total Load (MW)", lambda h, v: f"{h},{80 * v}"),
}


@pytest.mark.parametrize("kind", DAYS)
def test_one_day_as_people_write_it(kind, follow):
    scenario, _ = follow(DAYS[kind])
    assert (scenario.profiles.times, scenario.profiles.hours) == (HOURS, (1,) * 24)
    assert loads_kw(scenario, "2") == pytest.approx([200 * value for value in SHAPE])


def test_the_last_span_gives_its_own_length(follow):
    scenario, _ = follow("time,load\n00:00-07:00,0.4\n07:00-22:00,1\n22:00-24:00,0.5\n")
    assert scenario.profiles.hours == (7, 15, 2)


def test_numbered_rows_take_their_length_from_the_header_or_the_user(follow):
    rows = "".join(f"{count},0.5\n" for count in range(1, 97))
    with pytest.raises(ProfileQuestion, match="--profile-step"):
        follow(f"Interval,load\n{rows}")
    for scenario, _ in (follow(f"Interval (15 min),load\n{rows}"), follow(f"t,load\n{rows}", step_min=15)):
        assert (scenario.profiles.times[:2], set(scenario.profiles.hours)) == (("00:00", "00:15"), {0.25})


@pytest.mark.parametrize("suffix", ["xlsx", "xls"])
def test_a_workbook_s_per_cent_cells_and_its_midnight(suffix, tmp_path):
    path, rows = tmp_path / f"day.{suffix}", [((hour + 1) / 24, value) for hour, value in enumerate(SHAPE)]
    if suffix == "xlsx":
        book = openpyxl.Workbook()
        for row in [("time", "load (%)"), *rows]:
            book.active.append(row)
        for time, value in book.active.iter_rows(min_row=2):
            time.number_format, value.number_format = "h:mm", "0%"
    else:
        book = xlwt.Workbook()
        sheet, styles = book.add_sheet("day"), [xlwt.easyxf(num_format_str=each) for each in ("h:mm", "0%")]
        for number, row in enumerate([("time", "load (%)"), *rows]):
            for at in (0, 1):
                sheet.write(number, at, row[at], styles[at])
    book.save(path)
    profiles = with_profile_table(FEEDER, ProfileTable(path))[0].profiles
    assert (profiles.hours, profiles.factors[0]) == ((1,) * 24, pytest.approx(SHAPE))


@pytest.mark.parametrize(
    "text",
    [
        lines(
            "time,active_power_node_2 (kW),active_power_node_3 (kW)", lambda h, v: f"{h},{100 * v},{500 * v}"
        ),
        lines("time,2,Mill\n,MW,MW", lambda h, v: f"{h},{0.1 * v},{0.5 * v}"),
        "\n".join(
            ",".join(map(str, row))
            for row in (
                ["node", *(f"t={hour} (MW)" for hour in range(24))],
                [1, *[0] * 24],
                [2, *(0.1 * value for value in SHAPE)],
                [3, *(0.5 * value for value in SHAPE)],
            )
        ),
        lines("time,Bus 02 load (kW),B3_P (kW),Total", lambda h, v: f"{h},{100 * v},{500 * v},{600 * v}"),
        lines("time,bus,p_kw", lambda h, v: f"{h}:00,2,{100 * v}\n{h}:00,3,{500 * v}"),
        lines("bus,hour,load (kW)", lambda h, v: f"2,{h},{100 * v}")
        + lines("", lambda h, v: f"3,{h},{500 * v}"),
        "No,Bus,{}\n3,2,{}\n2,3,{}".format(
            ",".join(f"{hour} (kW)" for hour in HOURS),
            *(",".join(str(size * value) for value in SHAPE) for size in (100, 500)),
        ),
        "{},Bus\n{},2\n{},3".format(
            ",".join(f"{hour} (kW)" for hour in HOURS[::-1]),
            *(",".join(str(size * value) for value in SHAPE[::-1]) for size in (100, 500)),
        ),
    ],
    ids=[
        "columns",
        "ids and names",
        "rows",
        "words after",
        "by time",
        "by bus",
        "numbered rows",
        "backwards",
    ],
)
def test_power_that_is_named_for_a_bus_is_that_bus_s_load(text, follow):
    scenario, _ = follow(text)
    assert loads_kw(scenario, "2") == pytest.approx([100 * value for value in SHAPE])
    assert loads_kw(scenario, "3") == pytest.approx([500 * value for value in SHAPE])
    assert loads_kw(follow(DAYS["bare"], scenario)[0], "3") == pytest.approx([400 * value for value in SHAPE])


@pytest.mark.parametrize(
    ("text", "scenario", "message"),
    [
        ("time,north,south\n0,1,1\n1,1,1\n", FEEDER, "Is the load one of 'north' and 'south'"),
        ("time,north,solar\n0,1,1\n1,1,1\n", SUNNY, "Is the load one of 'north'"),
        ("time,solar\n0,1\n1,1\n", FEEDER, "No bus or unit follows 'solar'"),
        ("time,AC\n0,1\n1,1\n", SUNNY, "no profile 'solar'.*--profile-column solar=B"),
        ("time,bus 2,bus 3\n0,0.1,0.3\n1,0.2,0.4\n", FEEDER, "per cent, power, or a factor"),
        ("time,bus 2,bus 3,bus 4\n0,1,1,1\n1,1,1,1\n", FEEDER, "no bus for 'bus 4'"),
        ("time,bus 1 (kW),bus 2 (kW)\n0,1,1\n1,1,1\n", FEEDER, "bus 1 has no load to scale"),
        ("time,load,solar\n0,,1\n1,,1\n", SUNNY, "'load' has no numbers"),
        ("time,bus 2,bus 3\n0,,1\n1,,1\n", FEEDER, "'bus 2' has no numbers"),
        ("time,bus 2,bus 3,q 2\n0,1,1,1\n1,1,1,1\n", FEEDER, "'q 2'"),
        ("time,Load 1,Load 2\n0,1,1\n1,1,1\n", FEEDER, "but bus 3 has no column"),
        ("time,bus 2,bus 3\n0,1,1\n1,1.3,1\n", HEAVY, "per cent, power, or a factor"),
        ("season,hour,load\na,0,1\na,12,1\nb,0,1\nb,12,1\n", FEEDER, "Is the load one of 'a' and 'b'"),
        ("when,x\n00:00,N/A\n01:00,1\n02:00,1\n", FEEDER, "row 2: 'x' is 'N/A'"),
        ("when,x\n0;00,1\n01:00,1\n02:00,1\n", FEEDER, "row 2: '0;00' is not a time"),
        ("#N/A\n" + "0.5\n" * 24, FEEDER, "'#N/A' is not a number"),
        ("time,P (MW)\n0,-1\n1,-2\n", FEEDER, "never above 0"),
        (lines("time,Reading (kWh)", lambda h, v: f"{h},{sum(SHAPE[:h])}"), FEEDER, "running total"),
        ("Bus,P1,P2\n2,1,1\n3,1,1\n", FEEDER, "a row for each bus, and no times"),
        ("time,load (%)\n0,0.5\n1,0.9\n", FEEDER, "--profile-unit"),
    ],
)
def test_what_is_not_understood_gives_no_day(text, scenario, message, follow):
    with pytest.raises(InputError, match=message):
        follow(text, scenario)


def test_any_column_can_be_any_profile_and_the_others_are_not_read(follow):
    text = "time,north,AC (W),junk\n0,0.5,0,1\n1,0.8,50,oops\n"
    scenario, assumed = follow(text, SUNNY, columns={"load": "B", "solar": "ac"})
    assert dict(zip(scenario.profiles.names, scenario.profiles.factors, strict=True)) == {
        "load": (0.5, 0.8),
        "solar": (0, 1),
    }
    assert "nothing follows 'junk'" in " ".join(assumed)
    assert loads_kw(follow(text, SUNNY, columns={"load": "", "solar": "C"})[0], "2") == [200, 200]


def year(idle_columns=0):
    """The load peaks on 3 February and the sun on 21 June, and an hour of November is missing."""
    rows = ["time;load (MW);solar (kW)" + "".join(f";x{at}" for at in range(idle_columns))]
    for hour in range(8760):
        moment = datetime.datetime(2023, 1, 1) + datetime.timedelta(hours=hour)
        load = {(2, 3, 18): "80,0", (11, 8, 4): ""}.get((moment.month, moment.day, moment.hour), "40,0")
        sun = (moment.hour == 12) * (8 if (moment.month, moment.day) == (6, 21) else 2)
        rows.append(f"{moment:%d/%m/%Y %H:%M};{load};{sun}" + ";1234,5" * idle_columns)
    return "\n".join(rows)


@pytest.mark.parametrize("idle_columns", [0, 25])
def test_a_day_of_a_year_keeps_the_year_s_scale(idle_columns, tmp_path):
    (tmp_path / "year.csv").write_text(year(idle_columns))
    table = ProfileTable(tmp_path / "year.csv")
    with pytest.raises(ProfileQuestion, match=r"peak load, 2023-02-03.*most generation, 2023-06-21"):
        with_profile_table(SUNNY, table)
    for day, load, sun in (("peak", 1, 0.25), ("generation", 0.5, 1), ("2 March", 0.5, 0.25)):
        profiles = with_profile_table(SUNNY, table, day=day)[0].profiles
        factors = dict(zip(profiles.names, map(max, profiles.factors), strict=True))
        assert (profiles.times, factors) == (HOURS, {"load": load, "solar": sun})
    with pytest.raises(InputError, match="row 7470: 'load' is empty"):
        with_profile_table(SUNNY, table, day="2023-11-08")


def test_a_unit_keeps_the_only_column_that_it_names(follow):
    unit = dataclasses.replace(SUNNY.generators[0], profile="AC")
    scenario, _ = follow("time,AC\n0,0\n1,1\n", SUNNY.replace(generators=(unit,)))
    assert loads_kw(scenario, "2") == [200, 200]


@pytest.mark.parametrize(
    "text",
    [
        "time,north,south\n0,0.5,1\n1,0.4,1\n",
        "time,Load 2,Load 3\n0,0.8,1\n1,0.9,1\n",
        "time,2,3,99\n0,0.8,1,1\n1,0.9,1,1\n",
        "0.5\n0.4\n",
        "t,x\n0,50\n1,40\n",
        year(),
    ],
    ids=len,
)
def test_the_flag_that_an_error_offers_works(text, tmp_path, capsys):
    (tmp_path / "day.csv").write_text(text)
    words = ["day", "baran33", "--no-search", "--profiles", str(tmp_path / "day.csv")]
    assert main(words) == 2
    offer = re.search(r"--profile-\w+ [\w=]+", capsys.readouterr().err)[0]
    assert main(words + shlex.split(offer)) == 0


def quarters(days=2):
    """Each quarter of an hour's start, its end and its factor. The second day has half the load."""
    for count in range(96 * days):
        start = datetime.datetime(2023, 6, 13) + datetime.timedelta(minutes=15 * count)
        yield start, start + datetime.timedelta(minutes=15), SHAPE[start.hour] / (1 + count // 96)


def metered(header, row, order=1):
    return "\n".join([header, *[row(*each) for each in quarters()][::order]])


def by_days(header, times):
    rows = (
        f"A1,2023-06-{13 + day}," + ",".join(str(v / (1 + day)) for *_, v in quarters(1)) for day in (0, 1)
    )
    return "\n".join([f"{header},{','.join(times)}", *rows])


METERED = {
    "energy, with a start and an end": metered(
        "Name,J DOE\n\nTYPE,DATE,START TIME,END TIME,USAGE (kWh),COST",
        lambda t, end, v: f"Electric usage,{t:%Y-%m-%d,%H:%M},{end:%H:%M},{v / 4},$0.10",
    ),
    "a column for the unit": metered("Time,Value,Unit", lambda t, end, v: f"{t},{v / 4},MW"),
    "a unit within the header": metered("Time,Net [MWh] as measured", lambda t, end, v: f"{t},{v / 4}"),
    "the interval's end": metered("Interval End,kW", lambda t, end, v: f"{end},{9 * v}"),
    "an end beside a date": metered("Date,End Time,kW", lambda t, end, v: f"{t:%m/%d/%Y},{end:%H:%M},{v}"),
    "the end first": metered("End,Time,kW", lambda t, end, v: f"{end:%H:%M},{t},{v}"),
    "times under any header": metered(
        "Datum,Anfang,Ende,kW", lambda t, end, v: f"{t:%d.%m.%Y,%H:%M},{end:%H:%M},{v}"
    ),
    "ends under any header": metered("Settlement,kW", lambda t, end, v: f"{end},{v}"),
    "quarters": metered(
        "Date,Quarter hour,x", lambda t, end, v: f"{t.date()},{4 * t.hour + t.minute // 15 + 1},{v}"
    ),
    "a column for each day": "Time,2023-06-13,2023-06-14\n"
    + "".join(f"{t:%H:%M},{v},{v / 2}\n" for t, _, v in quarters(1)),
    "a day in parts": by_days("Meter,Year,Month,Day", (f"{t:%H:%M}" for t, *_ in quarters(1))).replace(
        "2023-06-", "2023,6,"
    ),
    "newest first": metered("Time,Windsor", lambda t, end, v: f"{t},{v}", order=-1),
    "no colon": metered("Date,Time,load", lambda t, end, v: f"{t:%Y-%m-%d,%H%M},{v}"),
    "a row for each day": by_days("Meter,Date", (f"{t:%H:%M}" for t, *_ in quarters(1))),
    "and its periods' ends": by_days("Meter,Date", (f"{end:%H:%M}" for _, end, _ in quarters(1))),
}


@pytest.mark.parametrize("kind", METERED)
def test_interval_data_as_utilities_export_it(kind, follow):
    scenario, _ = follow(METERED[kind], day="2023-06-14")
    assert (scenario.profiles.times[0], scenario.profiles.hours) == ("00:00", (0.25,) * 96)
    assert loads_kw(scenario, "2") == pytest.approx([100 * value for *_, value in quarters(1)])


def test_numbered_periods_beside_a_date_are_not_buses(follow):
    text = by_days("Meter,Date", map(str, range(1, 97)))
    with pytest.raises(ProfileQuestion, match="--profile-step"):
        follow(text)
    scenario, _ = follow(text, step_min=15, day="peak")
    assert loads_kw(scenario, "2") == pytest.approx([200 * value for *_, value in quarters(1)])


def test_energy_is_divided_by_its_period(follow):
    scenario, _ = follow("time,bus 2 (kWh),bus 3 (Wh)\n00:00,10,5000\n00:15,20,5000\n")
    assert (loads_kw(scenario, "2"), loads_kw(scenario, "3")) == ([40, 80], [20, 20])
    with pytest.raises(InputError, match="is energy, and the periods differ"):
        follow("time,load (kWh)\n00:00,10\n07:00,20\n09:00,20\n")


def test_small_values_under_a_title_that_speaks_of_power_are_asked_about(follow):
    with pytest.raises(ProfileQuestion, match="--profile-unit"):
        follow("Feeder 12, in MW\ntime,load\n0,0.4\n1,0.8\n")
    assert loads_kw(follow("With a 2 MW unit\ntime,load\n0,0.4\n1,0.8\n")[0], "2") == [80, 160]


def test_per_cent_is_an_answer_only_for_the_columns_that_were_asked_about(follow):
    scenario, _ = follow("time,load,solar\n0,0.4,0\n1,0.8,90\n", SUNNY, unit="percent")
    assert dict(zip(scenario.profiles.names, scenario.profiles.factors, strict=True)) == {
        "load": (0.4, 0.8),
        "solar": (0, 0.9),
    }


def test_a_logger_s_mark_for_no_reading_is_a_gap_and_no_peak(follow):
    text = metered("time,kW", lambda t, end, v: f"{t},{-9999 if (t.day, t.hour) == (14, 3) else v}")
    assert max(loads_kw(follow(text, day="2023-06-13")[0], "2")) == 200
    with pytest.raises(InputError, match="-9999, which marks a missing reading"):
        follow(text, day="2023-06-14")


def test_a_last_midnight_is_not_the_day_of_peak_load(follow):
    text = metered("time,load", lambda t, end, v: f"{t},{v}") + "\n2023-06-15 00:00,1.1"
    assert follow(text, day="peak")[0].profiles.title.endswith("2023-06-13")


def test_a_load_is_not_passed_over_for_a_word_in_its_name(follow):
    with pytest.raises(ProfileQuestion, match="Is the load one of 'Load net of solar'"):
        follow("time,Load net of solar,solar\n0,0.4,0\n1,0.8,1\n", SUNNY)


def test_of_two_columns_of_times_the_one_that_is_read_is_named(follow):
    text = "time,local_time,load\n2023-06-01 07:00,2023-06-01 00:00,1\n2023-06-01 08:00,2023-06-01 01:00,1"
    assert follow(text)[1] == ("day.csv: the times are those of 'time', not 'local_time'.",)


@pytest.mark.parametrize("header", ["Half hour", "Interval (0.5 h)"])
def test_half_hours_are_not_hours(header, follow):
    scenario, _ = follow(f"{header},load\n" + "".join(f"{count},0.5\n" for count in range(1, 49)))
    assert (scenario.profiles.times[0], sum(scenario.profiles.hours)) == ("00:00", 24)


def test_a_column_is_chosen_for_one_bus(follow):
    scenario, _ = follow("time,a (kW),b\n0,50,1\n1,70,0.5\n", columns={"bus 2": "a", "load": "b"})
    assert (loads_kw(scenario, "2"), loads_kw(scenario, "3")) == ([50, 70], [400, 200])


def test_numbers_head_the_columns_after_an_empty_corner(follow):
    scenario, _ = follow(",2,3\n0,50,100\n1,70,300\n2,70,300\n", unit="kw")
    assert (loads_kw(scenario, "2"), loads_kw(scenario, "3")) == ([50, 70, 70], [100, 300, 300])


def test_a_day_with_its_evening_missing_is_refused(follow):
    rows = [f"{t},{v}" for t, _, v in quarters(3) if t.day != 14 or t.hour < 15]
    with pytest.raises(InputError, match="2023-06-14 has only 15 hours"):
        follow("\n".join(["time,load", *rows]), day="2023-06-14")


def test_a_typical_year_s_day_is_named_without_its_year(follow):
    spliced = "time,load\n" + "".join(
        f"{day} {hour}:00,{value}\n"
        for day, value in (("2012-05-31", 1), ("2007-06-01", 0.5))
        for hour in (0, 12)
    )
    assert loads_kw(follow(spliced, day="June 1")[0], "2") == [100, 100]
    yearless = "Month,Day,Hour,load\n5,31,0,1\n5,31,12,1\n6,1,0,0.5\n6,1,12,0.5\n"
    assert follow(yearless, day="June 1")[0].profiles.title == "day.csv, 06-01"


def test_a_solar_calculator_s_other_columns_are_no_load_and_its_night_is_0(follow):
    text = "time,Albedo,DC Array Output (W),AC System Output (W)\n0,0.2,0,-1\n12,0.2,900,800\n"
    scenario, _ = follow(text, SUNNY, columns={"solar": "D"})
    assert [scenario.at(t).generators[0].available_kw for t in (0, 1)] == [0, 100]
    assert loads_kw(scenario, "2") == [200, 200]


def test_a_workbook_s_times_drift_and_its_second_sheet_is_asked_about(tmp_path, capsys):
    book, path = openpyxl.Workbook(), tmp_path / "day.xlsx"
    for sheet in (book.active, book.create_sheet("Feeder B")):
        sheet.append(["time", "load"])
        for start, _, value in quarters():
            sheet.append([start - datetime.timedelta(milliseconds=5), value])
    book.save(path)
    assert with_profile_table(FEEDER, ProfileTable(path), day="2023-06-14")[0].profiles.times[0] == "00:00"
    words = ["day", "baran33", "--no-search", "--profiles", str(path)]
    assert main(words) == 2
    assert "--profile-sheet Sheet" in capsys.readouterr().err
    assert main([*words, "--profile-sheet", "Feeder B"]) == 0
