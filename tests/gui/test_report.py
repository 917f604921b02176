import math
import re
import shutil
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import pytest

from gridreconf.gui.diagram.export import Look, diagram_svg
from gridreconf.gui.plotting import ChartPlot
from gridreconf.gui.report import write_report
from gridreconf.gui.theme import LIGHT
from gridreconf.layout import one_line
from gridreconf.model import (
    Branch,
    Bus,
    Cancelled,
    EnergyPrice,
    Generator,
    Network,
    Proposal,
    Scenario,
    SearchOptions,
)
from gridreconf.powerflow import power_flow
from gridreconf.reporting.charts import trace_chart
from gridreconf.reporting.report import Subject, compose
from gridreconf.reporting.report.blocks import Heading, Paragraph, Report, TableBlock, TableRow
from tests.reporting.subjects import MARKUP, event, one_exchange, with_odd_names

pytestmark = pytest.mark.usefixtures("qapp")


def page_of(subject, folder):
    write_report(compose(subject), folder / "report.html")
    page = (folder / "report.html").read_text(encoding="utf-8")
    drawings = [ElementTree.fromstring(each) for each in re.findall("<svg.*?</svg>", page, re.S)]
    assert not re.search(r"\bnan\b", page)
    return page, [drawing[0].text for drawing in drawings]


def text_of(path):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext, from Poppler, to read the PDF back")
    output = subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, check=True).stdout
    return [re.sub(r"\s+", " ", page) for page in output.decode().split("\f")[:-1]]


def test_the_page_has_every_part_and_needs_nothing_else(tmp_path):
    page, drawings = page_of(one_exchange(), tmp_path)
    assert drawings == [
        "One-line diagram",
        "kW against Step of the search",
        "Voltage (pu) against Branches from the source",
    ]
    for words in (
        "320.4 kW",
        "286.8 kW",
        "Close switch 153",
        "seed 7",
        "given by hand",
        "fault duty",
        "study tool",
    ):
        assert words in page
    assert not re.search('src=|href="(?!data:)|<script|url\\((?!#)|@import', page)


def test_the_pages_diagram_is_the_windows_with_its_overloads(tmp_path):
    buses = (Bus("s", 11, source_pu=1.0), Bus("2", 11, 1000))
    scenario = Scenario(Network(buses, (Branch("a", "s", "2", 1, 1, rating_a=20),)))
    page, _ = page_of(Subject(Proposal(scenario, frozenset(), SearchOptions())), tmp_path)
    drawn = diagram_svg(power_flow(scenario), one_line(scenario.network), Look(title=""))
    assert drawn[drawn.index("<svg") :] in page and "Overload" in drawn and LIGHT.alarm in drawn


def test_the_report_has_the_verdict_the_money_and_the_islands(tmp_path):
    network = Network((Bus("s", 10, source_pu=1.0), Bus("2", 10, 400, 300)), (Branch("a", "s", "2", 1, 1),))
    scenario = Scenario(network, (Generator("2", 410, "island"),), margin_pct=5)
    proposal = Proposal(scenario, frozenset({"a"}), SearchOptions())
    page, _ = page_of(Subject(proposal, price=EnergyPrice(1000, "EUR")), tmp_path)
    amber = re.search('class="notice abnormal">([^<]*)', page)[1]
    assert "The 5% margin is not held. There is room for 2.5% more load; then the generator at bus 2" in amber
    money = f"{power_flow(scenario).loss_kw:.2f} EUR less for each hour"
    assert all(words in page for words in (money, "1,000 EUR per MWh", "300.0 kvar", "5% more and less load"))


def test_the_pdf_has_every_part(tmp_path):
    write_report(compose(one_exchange()), tmp_path / "report.pdf")
    written = " ".join(text_of(tmp_path / "report.pdf"))
    parts = (
        "Losses 320.4 kW 286.8 kW",
        "153: Close",
        "Step of the search",
        "Voltage (pu)",
        "Close switch 153 at both ends",
    )
    for words in (*parts, "seed 7", "fault duty are not checked", "study tool"):
        assert words in written
    pages = re.findall(r"Page (\d+) of (\d+)", written)
    assert len(pages) >= 4 and pages == [(str(at), str(len(pages))) for at in range(1, len(pages) + 1)]


def test_names_stay_text_in_the_pdf(tmp_path):
    write_report(compose(with_odd_names()), tmp_path / "report.pdf")
    assert f"switch {MARKUP}1" in " ".join(text_of(tmp_path / "report.pdf"))


def test_each_row_is_whole_on_one_page_under_the_tables_heading(tmp_path):
    rows = [TableRow((f"r{at}x", "words " * (at * 7 % 90)), f"f{at}x" * (at % 3 > 0)) for at in range(80)]
    table = TableBlock(("Step", "Operation"), (10, 90), "rl", rows)
    write_report(Report("Title", "", (Heading("Order"), table)), tmp_path / "report.pdf")
    pages, seen = text_of(tmp_path / "report.pdf"), []
    for page in pages:
        seen += (here := [int(at) for at in re.findall(r"r(\d+)x", page)])
        assert "Step Operation" in page and page.count("words") == sum(at * 7 % 90 for at in here)
        assert re.findall(r"f(\d+)x", page) == [str(at) for at in here if at % 3]
    assert len(pages) > 3 and seen == list(range(80))


def test_names_stay_text_and_no_events_are_needed(tmp_path):
    page, _ = page_of(with_odd_names(), tmp_path)
    assert "<img" not in page and "&lt;img" in page and "There is no chart" in page


@pytest.mark.parametrize(("scale", "words"), [(1.6, "below its limit"), (40, "does not converge")])
def test_an_infeasible_proposal_says_why(scale, words, tmp_path):
    page, _ = page_of(one_exchange(load_scale=scale), tmp_path)
    assert words in re.search("The proposal is not usable[^<]*", page)[0] and "Flag: " in page


def test_a_restoration_leads_with_what_stays_dead_and_names_every_bus(tmp_path):
    page, _ = page_of(one_exchange(outages={"99"}), tmp_path)
    summary = page[: page.index("Before and after")]
    dead = re.search("stays without supply, at buses ([^<]*)", summary)[1]
    assert set(re.findall(r"\d+", dead)) == {str(bus) for bus in (*range(100, 107), 119, 120, 121)}
    assert "Not supplied" in summary and "was 2,968.8 kW" in summary


def test_a_network_with_nothing_to_switch(tmp_path):
    scenario = Scenario(Network((Bus("1", 11, source_pu=1.0), Bus("2", 11)), (Branch("a", "1", "2", 1, 1),)))
    page, _ = page_of(Subject(Proposal(scenario, frozenset(), SearchOptions())), tmp_path)
    assert "No switch has to be operated." in page


@pytest.mark.parametrize("objectives", [[0.0], [5.0, 5.0], [math.nan, 6000.0, 9.0, 0.0], [0.004, 0.003]])
def test_every_point_of_a_trace_is_inside_its_chart(objectives, qtbot):
    qtbot.addWidget(plot := ChartPlot())
    plot.show_chart(trace_chart([event(value) for value in objectives]))
    heights, (low, high) = [y for y in plot.curves[0].yData if math.isfinite(y)], plot.item.viewRange()[1]
    assert len(heights) == sum(map(math.isfinite, objectives))
    assert heights == sorted(heights, reverse=True) and heights[0] < high and heights[-1] > low


def test_a_worker_that_waits_for_its_charts_can_be_stopped_and_writes_nothing(tmp_path):
    stop, report = threading.Event(), Report("Title", "", (trace_chart([event(1.0)]),))
    with ThreadPoolExecutor() as pool:
        writing = pool.submit(write_report, report, tmp_path / "report.html", stop=stop)
        stop.set()
        assert isinstance(writing.exception(10), Cancelled) and not list(tmp_path.iterdir())


def test_a_heading_is_on_the_page_where_its_table_begins(tmp_path):
    blocks = []
    for at in range(12):
        rows = [TableRow((f"t{at}r{row}x",)) for row in range(1 + at * 3 % 7)]
        blocks += (
            Heading(f"h{at}x"),
            Paragraph("Summary"),
            Paragraph("Notes"),
            TableBlock((), (100,), "l", rows),
        )
    write_report(Report("Title", "", tuple(blocks)), tmp_path / "report.pdf")
    pages = text_of(tmp_path / "report.pdf")
    assert len(pages) > 2
    for page in pages:
        assert re.findall(r"h(\d+)x", page) == re.findall(r"t(\d+)r0x", page)
