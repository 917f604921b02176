"""The dialog's form: everything but the columns."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from gridreconf.formats import ReadOptions
from gridreconf.gui.importing.fields import Choice, Entry
from gridreconf.gui.importing.preview import TrialReading
from gridreconf.gui.remedies import FIELD_NAMES
from gridreconf.gui.widgets import label

_POWER: Mapping[str | None, str] = {
    "W": "W and var",
    "kW": "kW and kvar",
    "MW": "MW and Mvar",
    "pu": "Per unit",
}
_IMPEDANCE: Mapping[str | None, str] = {
    "ohm": "Ohm",
    "milliohm": "Milliohm",
    "ohm/km": "Ohm per km",
    "pu": "Per unit",
    "percent": "Per cent",
}
_ENCODINGS: Mapping[str | None, str] = {
    None: "Automatic",
    "utf-8": "UTF-8",
    "cp1252": "Western (Windows)",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp850": "Western (DOS)",
    "mac-roman": "Western (Mac)",
}
_DECIMALS: Mapping[str | None, str] = {None: "Automatic", ".": "Point: 0.5", ",": "Comma: 0,5"}
_SWITCHES: Mapping[str | None, str] = {
    None: "Automatic",
    "all": "Every line",
    "marked": "Those the file marks",
}


class ImportSettings(QWidget):
    """`other_table` comes before `changed` when what was said about columns no longer applies."""

    changed = Signal()
    other_table = Signal()

    def __init__(self, *, tables: bool, may_lack_voltage: bool) -> None:
        super().__init__()
        self.sheet = Choice(FIELD_NAMES["sheet"], {})
        self.bus_sheet = Choice(FIELD_NAMES["bus-sheet"], {})
        self.encoding = Choice(FIELD_NAMES["encoding"], _ENCODINGS)
        self.decimal = Choice(FIELD_NAMES["decimal"], _DECIMALS)
        self.kv = Entry(FIELD_NAMES["kv"], "Line to line")
        self.power_unit = Choice(FIELD_NAMES["power-unit"], _POWER, "As headed")
        self.impedance_unit = Choice(FIELD_NAMES["impedance-unit"], _IMPEDANCE, "As headed")
        self.base_mva = Entry(FIELD_NAMES["base-mva"], "For per-unit values")
        self.sources = Entry(FIELD_NAMES["source"], "Ids, with commas")
        self.open = Entry(FIELD_NAMES["normally-open"], "None")
        self.switchable = Choice(FIELD_NAMES["switchable"], _SWITCHES)
        self.fixed = Entry(FIELD_NAMES["no-switch"], "Ids, with commas")
        self.v_min = Entry("Lowest", "As in the file")
        self.v_max = Entry("Highest", "As in the file")
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 8, 0)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.sheet.changed.connect(self._start_afresh)
        self.bus_sheet.changed.connect(self._start_afresh)
        self._add("File", tables, self.sheet, self.bus_sheet, self.encoding, self.decimal)
        self._add("Units", may_lack_voltage, self.kv)
        self._add("", tables, self.power_unit, self.impedance_unit, self.base_mva)
        self._add("Sources and switches", tables, self.sources)
        self._add("" if tables else "Switches", True, self.open, self.switchable, self.fixed)
        self._add("Voltage limits of every bus", True, self.v_min, self.v_max)

    def _add(self, heading: str, shown: bool, *fields: Choice | Entry) -> None:
        suffixes: Mapping[QWidget, str] = {
            self.kv: " (kV)",
            self.base_mva: " (MVA)",
            self.v_min: " (pu)",
            self.v_max: " (pu)",
        }
        if shown and heading:
            title = label(heading, "heading")
            title.setContentsMargins(0, 10 if self._form.rowCount() else 0, 0, 0)
            self._form.addRow(title)
        for field in fields if shown else ():
            self._form.addRow(field.accessibleName() + suffixes.get(field, ""), field)
            field.changed.connect(self.changed)

    def _start_afresh(self) -> None:
        for field in (self.sources, self.open, self.power_unit, self.impedance_unit):
            field.forget()
        self.other_table.emit()

    def options(self, columns: Mapping[str, str]) -> ReadOptions:
        """Raises InputError for a field that holds no usable value."""
        switchable = self.switchable.value
        return ReadOptions(
            switchable="all" if switchable == "all" else "marked" if switchable else None,
            fixed=self.fixed.ids() or (),
            normally_open=self.open.ids(),
            v_min_pu=self.v_min.number("pu"),
            v_max_pu=self.v_max.number("pu"),
            kv=self.kv.number("kV"),
            sources=self.sources.ids() or None,
            power_unit=self.power_unit.value,
            impedance_unit=self.impedance_unit.value,
            base_mva=self.base_mva.number("MVA"),
            columns=columns,
            sheet=self.sheet.value,
            bus_sheet=self.bus_sheet.value,
            encoding=self.encoding.value,
            decimal=self.decimal.value,
        )

    def show_inferred(self, preview: TrialReading) -> None:
        found = preview.findings
        names: dict[str | None, str] = {name: name for name in found.sheets}
        self.sheet.offer(names)
        self.bus_sheet.offer({"": "The branches’ rows", **names})
        self.sheet.show_inferred(found.branches.sheet.name if found.branches else None)
        self.bus_sheet.show_inferred(found.buses.sheet.name if found.buses else "")
        self.power_unit.show_inferred(found.power_unit)
        self.impedance_unit.show_inferred(found.impedance_unit)
        self.sources.show_inferred(", ".join(found.sources))
        levels, open_ids = found.kv, list(found.open)
        if preview.reading:
            network = preview.reading.study.scenario.network
            levels, open_ids = (
                tuple(sorted({bus.kv for bus in network.buses})),
                network.in_order(network.normally_open),
            )
        self.kv.show_inferred(f"{levels[0]:g}" if len(levels) == 1 else "")
        self.kv.setPlaceholderText(" / ".join(f"{kv:g}" for kv in levels[:5]) or "Line to line")
        self.open.show_inferred(", ".join(open_ids))

    def focus_on_what_is_asked(self, problems: tuple[str, ...]) -> None:
        for field in (self.kv, self.base_mva, self.sources, self.power_unit):
            if any(f"“{field.accessibleName()}”" in problem for problem in problems):
                field.setFocus()
                return
