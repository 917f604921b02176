"""A window of plain text that may be long: a file's assumptions, or the guide to the keys."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QWidget

from gridreconf import __version__
from gridreconf.formats import Reading
from gridreconf.gui.widgets import column, label

STUDY_TOOL = "Study tool: it operates no equipment."

_GUIDE = """\
To find better switch settings
1. Drag a generator from the left onto a bus, or press Ctrl+G and pick the bus.
2. Set the weights, or choose a preset.
3. Press Run (F5). Then apply or discard the proposal.

On a shift
1. Copy a table of switch states, such as “106, open”, and press Ctrl+V.
2. Right-click a branch, and choose “Plan work here” or “Fault here”.
3. Press “Switching sheet…” for a sheet to print.

On the diagram
• Click selects. Right-click, or the Menu key, offers what can be done there.
• Double-click or Space operates a switch. Enter edits a unit or a bus's load.
• A filled square is a closed switch, and a hollow one is open.
• Drag to pan. The wheel, + and − zoom, and 0 fits.
• Click a feeder's name, or its row under Feeders, to show it alone. Esc goes back.
• Drag a unit to another bus. Shift+drag, or M, moves a bus.
• Arrow keys select the neighbour. Delete removes a unit.

Anywhere
• Ctrl+F finds a bus or switch. Ctrl+Z undoes any edit.
• F7 turns on Live: the switches then follow every edit, and a unit as you drag it.
• F6 pauses a run, and Shift+F5 stops it.
• F11 starts and ends the presentation mode."""


def show_text(parent: QWidget, title: str, heading: str, text: str) -> None:
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    body = QPlainTextEdit(readOnly=True)
    body.setPlainText(text)
    body.setAccessibleName(title)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok)
    buttons.accepted.connect(dialog.accept)
    dialog.setLayout(column(label(heading, "heading", wrap=True), body, buttons, margin=12))
    dialog.resize(580, min(440, 200 + 22 * text.count("\n") + len(text) // 5))
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def show_reading(parent: QWidget, reading: Reading) -> None:
    groups = (("Warnings", reading.warnings), ("Assumptions", reading.assumptions))
    text = "\n\n".join("\n• ".join([name, *lines]) for name, lines in groups if lines)
    show_text(parent, "How the file was read", "Check these before you rely on the results.", text)


def show_guide(parent: QWidget) -> None:
    show_text(parent, "Quick guide", "gridreconf chooses which switches of a network stand open.", _GUIDE)


def show_about(parent: QWidget, credit: str) -> None:
    text = (
        f"{STUDY_TOOL}\n\nThe power flow is balanced. Unbalance, protection, fault duty and the frequency "
        "control of islands are not modelled.\n\nThe formulation and the classic search are those of "
        f"W. Guerra, C. Unsihuay-Vila and N. Kagan.\n\n{credit and f'This network: {credit}'}"
    )
    show_text(parent, "About gridreconf", f"gridreconf {__version__}", text)
