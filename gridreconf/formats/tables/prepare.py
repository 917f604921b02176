"""Making the chosen tables ready to read, and saying how their columns were understood."""

from gridreconf.formats.draft import Draft
from gridreconf.formats.files import require_size
from gridreconf.formats.options import ReadOptions
from gridreconf.formats.tables import tidy
from gridreconf.formats.tables.buses import reclassify_voltage
from gridreconf.formats.tables.headers import compact
from gridreconf.formats.tables.numbers import decimal_marks
from gridreconf.formats.tables.roles import ROLES
from gridreconf.formats.tables.sheet import as_text
from gridreconf.formats.tables.spare import ask_about_columns, ask_to_ignore
from gridreconf.formats.tables.states import adopt_state_column
from gridreconf.formats.tables.table import Table
from gridreconf.formats.tables.values import Values
from gridreconf.model import InputError
from gridreconf.model.text import listed


def prepared_values(
    branches: Table, buses: Table | None, options: ReadOptions, draft: Draft
) -> tuple[Values, Values | None]:
    require_size(len(buses.rows) if buses else 0, len(branches.rows))
    for table in (branches, buses):
        if table and not table.rows:
            raise InputError(f"{table.sheet.label} has headers but no rows. Fill in the {table.kind}.")
    if questions := [str(question) for table in (branches, buses) if table for question in table.questions]:
        raise InputError([*draft.problems, *questions])
    _require_columns(branches, buses, options)
    tidy.drop_notes(branches, draft)
    if "closed" not in options.columns:
        adopt_state_column(branches)
    if "branch" not in options.columns:
        _adopt_switch_names(branches)
    if buses:
        ends = (as_text(cell) for role in ("from", "to") for cell in branches.cells(branches.columns[role]))
        tidy.drop_notes(buses, draft, frozenset(ends))
        if buses.has_loads:
            of_loads = (
                "p",
                "q",
                "s",
                "pf",
                "capacitor",
                "customers",
                "critical",
            )  # They are then asked about.
            branches.columns = {role: i for role, i in branches.columns.items() if role not in of_loads}
    tables = [branches, buses] if buses else [branches]
    marks = [
        decimal_marks(
            cell
            for role, i in table.columns.items()
            if ROLES[role].units or role == "pf"
            for cell in table.cells(i)
        )
        for table in tables
    ]
    values = [
        Values(table, draft, options.decimal or _decimal_mark(table, own or set().union(*marks)))
        for table, own in zip(tables, marks, strict=True)
    ]
    for item in values:
        if "kv" not in options.columns:
            reclassify_voltage(item)
        _describe(item, tables, draft)
    for doubt in dict.fromkeys(doubt for table in tables for doubt in table.sheet.doubts):
        ask_to_ignore(branches, "statements", doubt, options)
    return values[0], values[1] if buses else None


def _adopt_switch_names(table: Table) -> None:
    """Where branches have no ids of their own, a column that names each one's switch serves."""
    for index, header in enumerate(table.headers):
        names_switches = compact(header) in ("switch", "chave", "interruptor")
        is_free = index not in table.columns.values()
        if names_switches and is_free and len(set(table.cells(index)) - {""}) == len(table.rows):
            table.columns.setdefault("branch", index)


def _require_columns(branches: Table, buses: Table | None, options: ReadOptions) -> None:
    loaded = buses if buses and (buses.has_loads or not branches.has_loads) else branches
    missing = [(branches, role) for role in ("from", "to", "r", "x") if role not in branches.columns]
    if buses and "bus" not in buses.columns:
        missing.append((buses, "bus"))
    if "p" not in loaded.columns and options.columns.get("p") != "":
        if "s" not in loaded.columns:
            missing.append((loaded, "p"))
        elif "pf" not in loaded.columns or "q" in loaded.columns:
            missing.append((loaded, "p" if "q" in loaded.columns else "pf"))
    problems = []
    for table, role in missing:
        spare = [
            table.title(i)
            for i in range(table.width)
            if i not in table.columns.values() and (table.header(i) or not table.headers)
        ]
        choices = (
            f" {'Not recognised' if table.headers else 'Without a role'}: {listed(spare)}." if spare else ""
        )
        other = ", or keep the table of buses in the same folder" if role == "p" and not buses else ""
        problems.append(
            f"{table.sheet.label}: no column for the {ROLES[role].title.lower()} was found.{choices} "
            f"Name it with --column {role}={'HEADER' if table.headers else 'LETTER'}{other}."
        )
    if problems:
        raise InputError(problems)


def _decimal_mark(table: Table, seen: set[str]) -> str | None:
    """The one mark that the cells show; else a point, where commas part the cells."""
    if len(seen) == 1:
        return min(seen)
    return "." if not seen and table.sheet.separator == "," else None


def _describe(values: Values, tables: list[Table], draft: Draft) -> None:
    table, label = values.table, values.table.sheet.label
    tidy.check_widths(table, draft)
    sharing = [other for other in tables if other.headers is table.headers and other.sheet is table.sheet]
    if table is sharing[0]:
        used = {index for other in sharing for index in other.columns.values()}
        tidy.name_spare_columns(table, used, draft)
        ask_about_columns(table, used)
    draft.warnings += (*table.sheet.notes, *table.sheet.doubts)
    if table.sheet.guessed_encoding:
        draft.assumptions.append(f"{label} is not Unicode, and is read as Windows-1252 (--encoding).")
    if values.mark == ",":
        draft.assumptions.append(f"{label} has decimal commas (--decimal).")
    if not table.is_native:
        draft.assumptions.append(f"{label} holds the {table.kind}: {table.roles_in_words} (--column).")
