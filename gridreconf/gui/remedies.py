"""The window's terms for what the command line does with flags."""

import re

from gridreconf.formats import Reading

REMEDIES = {
    "fault": "“Fault here”, in the branch’s menu",
    "limit": "add {} under What-ifs",
    "undervoltage": "“Voltage limits”",
    "overvoltage": "“Voltage limits”",
}
# The readers name flags of the command line. These are the dialog's fields for the same things.
FIELD_NAMES = {
    "kv": "Voltage",
    "source": "Source buses",
    "normally-open": "Open branches",
    "power-unit": "Loads in",
    "impedance-unit": "Impedances in",
    "base-mva": "Base power",
    "sheet": "Branches from",
    "bus-sheet": "Buses from",
    "encoding": "Encoding",
    "decimal": "Decimal mark",
    "switchable": "Switches on",
    "no-switch": "But not on",
}


def without_flags(sentence: str) -> str:
    """A reader's sentence for someone who has the dialog and no command line."""
    sentence = re.sub(r" \(--[a-z][^)]*\)", "", sentence)
    sentence = re.sub(
        r"with --column \w+=(?:HEADER|LETTER|\.\.\.)?", "in the list above its column", sentence
    )
    sentence = sentence.replace("or '' for the branches' rows", "or the branches’ rows")
    sentence = sentence.replace("--switchable all", "“Switches on: every line”")
    flags = "|".join(FIELD_NAMES)
    return re.sub(
        rf"(with )?--({flags})\b",
        lambda flag: f"{'under ' if flag[1] else ''}“{FIELD_NAMES[flag[2]]}”",
        sentence,
    )


def in_the_windows_terms(reading: Reading) -> Reading:
    notes = (tuple(map(without_flags, part)) for part in (reading.assumptions, reading.warnings))
    return Reading(reading.study, *notes)
