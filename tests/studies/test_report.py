import math
import re
import subprocess
import sys
import threading
from xml.etree import ElementTree

import pytest

from gridreconf.model import Branch, Bus, Cancelled, Network, Proposal, Scenario, SearchOptions
from gridreconf.studies.report import Subject, write_html
from gridreconf.studies.report.charts import HEIGHT, trace_chart
from tests.studies.subjects import event, one_exchange, with_odd_names


def page_of(subject, folder):
    write_html(subject, folder / "report.html")
    page = (folder / "report.html").read_text(encoding="utf-8")
    drawings = [ElementTree.fromstring(each) for each in re.findall("<svg.*?</svg>", page)]
    assert not re.search(r"\bnan\b", page)
    return page, [drawing[0].text for drawing in drawings]


def test_the_page_has_every_part_and_needs_nothing_else(tmp_path):
    page, drawings = page_of(one_exchange(), tmp_path)
    assert drawings == [
        "One-line diagram of the proposed configuration",
        "Trace of the search",
        "Voltage profile",
    ]
    for words in ("320.4 kW", "286.8 kW", "Close 153", "seed 7", "given by hand", "fault duty", "study tool"):
        assert words in page
    assert not re.search("src=|href=|<script|url\\(|@import", page)


def test_names_stay_text_and_no_events_are_needed(tmp_path):
    page, _ = page_of(with_odd_names(), tmp_path)
    assert "<img" not in page and "&lt;img" in page and "There is no trace" in page


@pytest.mark.parametrize(("scale", "words"), [(1.6, "below its limit"), (40, "does not converge")])
def test_an_infeasible_proposal_says_why(scale, words, tmp_path):
    page, _ = page_of(one_exchange(load_scale=scale), tmp_path)
    assert words in re.search("The proposal is not feasible[^<]*", page)[0] and "Flag: " in page


def test_a_restoration_leads_with_what_stays_dead_and_names_every_bus(tmp_path):
    page, _ = page_of(one_exchange(outages={"99"}), tmp_path)
    summary = page[: page.index("Before and after")]
    dead = re.search("stays without supply, at 10 buses: ([^<]*)", summary)[1]
    assert set(re.findall(r"\d+", dead)) == {str(bus) for bus in (*range(100, 107), 119, 120, 121)}
    assert "Not supplied" in summary and "was 2,968.8 kW" in summary


def test_a_network_with_nothing_to_switch(tmp_path):
    scenario = Scenario(Network((Bus("1", 11, source_pu=1.0), Bus("2", 11)), (Branch("a", "1", "2", 1, 1),)))
    page, _ = page_of(Subject(Proposal(scenario, frozenset(), SearchOptions())), tmp_path)
    assert "No switch has to be operated." in page


@pytest.mark.parametrize("objectives", [[0.0], [5.0, 5.0], [math.nan, 6000.0, 9.0, 0.0], [0.004, 0.003]])
def test_every_point_of_a_trace_is_inside_its_chart(objectives):
    chart = trace_chart([event(value) for value in objectives])
    heights = [float(each) for each in re.findall('cy="([^"]*)"', chart)]
    assert len(heights) == sum(map(math.isfinite, objectives))
    assert heights == sorted(heights) and heights[0] > 0 and heights[-1] < HEIGHT


def test_a_stopped_report_writes_nothing(tmp_path):
    stop = threading.Event()
    with pytest.raises(Cancelled):
        write_html(one_exchange(), tmp_path / "report.html", stop=stop, progress=lambda _: stop.set())
    assert not list(tmp_path.iterdir())


def test_it_imports_no_qt():
    code = "import sys, gridreconf.studies.report; sys.exit('PySide6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
