"""A trial reading of a file and its power flow. It runs off the GUI thread, and knows no Qt."""

from dataclasses import dataclass, field
from pathlib import Path

from gridreconf.formats import Reading, ReadOptions, read
from gridreconf.formats.dispatch import SCENARIO, completed, format_of
from gridreconf.formats.questions import Question, UnansweredError
from gridreconf.formats.tables.reader import TableFindings, TableReader
from gridreconf.formats.tables.sheet import Sheet
from gridreconf.formats.tables.sheets import load_sheets
from gridreconf.gui.remedies import in_the_windows_terms, without_flags
from gridreconf.model import InputError
from gridreconf.powerflow import FlowResult, power_flow


def needs_dialog(path: str | Path) -> bool:
    """Whether this is a network to import, as opposed to a scenario file, which leaves nothing to choose."""
    return format_of(Path(path)) not in (SCENARIO, None)


@dataclass(frozen=True)
class TrialReading:
    """A reading with its flow, or else problems and questions. Those about a table are in `findings`."""

    findings: TableFindings = field(default_factory=TableFindings)
    reading: Reading | None = None
    flow: FlowResult | None = None
    problems: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()


class Previewer:
    """Reads one path again and again with other options. Tables are loaded only once."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._sheets: dict[str | None, list[Sheet]] = {}

    def preview(self, options: ReadOptions) -> TrialReading:
        findings = TableFindings()
        try:
            if (kind := format_of(self._path)) and kind.is_tabular:
                if options.encoding not in self._sheets:
                    self._sheets = {options.encoding: load_sheets(self._path, options.encoding)}
                reader = TableReader(self._path, self._sheets[options.encoding], options)
                findings = reader.findings
                reading = completed(reader.read(), options)
            else:
                reading = read(self._path, options)
        except UnansweredError as error:
            return TrialReading(findings, questions=error.questions)
        except InputError as error:
            asked = set(map(str, findings.questions))
            problems = (without_flags(problem) for problem in error.problems if problem not in asked)
            return TrialReading(findings, problems=tuple(problems))
        return TrialReading(findings, in_the_windows_terms(reading), power_flow(reading.study.scenario))
