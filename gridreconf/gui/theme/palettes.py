"""The colours of the two themes. Red (`alarm`) and amber (`warning`) mean abnormal and nothing else."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, slots=True)
class Theme:
    """Colours as #rrggbb. `ramp` runs from unremarkable to remarkable; `*_soft` are backgrounds."""

    name: str
    window: str
    panel: str
    canvas: str
    border: str
    text: str
    muted: str
    accent: str
    on_accent: str
    accent_soft: str
    alarm: str
    alarm_soft: str
    warning: str
    warning_soft: str
    good: str
    dead: str
    feeders: tuple[str, ...]
    islands: tuple[str, ...]
    ramp: tuple[str, ...]


LIGHT = Theme(
    name="light",
    window="#eef1f5",
    panel="#ffffff",
    canvas="#fafbfc",
    border="#d0d7e0",
    text="#1c2530",
    muted="#5a6675",
    accent="#1a62c9",
    on_accent="#ffffff",
    accent_soft="#dde9fb",
    alarm="#c81e1e",
    alarm_soft="#fde7e7",
    warning="#9a5b00",
    warning_soft="#fff1d0",
    good="#146c48",
    dead="#8b939e",
    feeders=("#1467c5", "#7f8a1e", "#7a3492", "#239b84", "#232d75", "#1e9df3", "#17602f", "#b970bf"),
    islands=("#2fa52f", "#d23bb0", "#006a80", "#6a3df0"),
    ramp=("#9cc95a", "#2fae8a", "#2380b0", "#4046a6", "#46106b"),
)

DARK = Theme(
    name="dark",
    window="#1b2129",
    panel="#232b35",
    canvas="#14191f",
    border="#3a4553",
    text="#e4e9f0",
    muted="#9ba8b8",
    accent="#6aa9ff",
    on_accent="#0b1524",
    accent_soft="#263d5c",
    alarm="#ff7570",
    alarm_soft="#45232a",
    warning="#f5b63f",
    warning_soft="#40351c",
    good="#62d0a0",
    dead="#717b88",
    feeders=("#4a90e9", "#c4d269", "#b351b2", "#3ec4af", "#6462ea", "#abdffe", "#43a05c", "#cdaafa"),
    islands=("#72e86a", "#f676d0", "#24e0ef", "#a97bff"),
    ramp=("#55589e", "#4180c4", "#2fb0bd", "#6fd9a0", "#dcf7b0"),
)

# For paper that may be printed in black and white. No colour carries a meaning in it.
_BLACK, _WHITE = "#000000", "#ffffff"
PRINTED = replace(
    LIGHT,
    name="printed",
    canvas=_WHITE,
    text=_BLACK,
    accent=_BLACK,
    accent_soft=_WHITE,
    alarm=_BLACK,
    alarm_soft=_WHITE,
    warning=_BLACK,
    warning_soft=_WHITE,
    good=_BLACK,
    window="#e8e8e8",
    muted="#303030",
    border="#606060",
    dead="#909090",
    feeders=(_BLACK,) * len(LIGHT.feeders),
    islands=(_BLACK,) * len(LIGHT.islands),
)

THEMES = {theme.name: theme for theme in (LIGHT, DARK)}
