"""The trace of a run, with the timeline and the controls that play it."""

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QSlider

from gridreconf.gui.control.playback import Playback
from gridreconf.gui.control.running import Runner
from gridreconf.gui.dialogs.form import choice
from gridreconf.gui.document import Document
from gridreconf.gui.panels.trace import NeighbourhoodPlot, ObjectivePlot
from gridreconf.gui.plotting import colour_in
from gridreconf.gui.theme import current_theme, icon, theme_changed
from gridreconf.gui.widgets import Follower, column, holder, icon_button, label, row
from gridreconf.model import text
from gridreconf.reporting.charts import SAMPLES, TRACED

_SPEEDS = {f"{speed:g}": f"{speed:g}× speed" for speed in (0.25, 0.5, 1, 2, 4, 8)}
_AFTER_THE_DIAGRAM_MS = 30


class SearchPanel(Follower):
    def __init__(self, document: Document, playback: Playback, runner: Runner) -> None:
        super().__init__(playback.changed, document.changed, theme_changed())
        self._playback, self._runner = playback, runner
        self.objective, self.neighbourhood = ObjectivePlot(playback), NeighbourhoodPlot(playback)
        self.play = icon_button("play", "Play or pause the replay", self._play_or_pause)
        self.to_start = icon_button("skip-start", "Go to the start", lambda: playback.seek(0))
        self.back = icon_button("step-back", "One step back", lambda: playback.seek(playback.position - 1))
        self.forward = icon_button(
            "step-forward", "One step on", lambda: playback.seek(playback.position + 1)
        )
        self.to_end = icon_button("skip-end", "Skip to the end", playback.skip_to_end)
        self.timeline = QSlider(Qt.Orientation.Horizontal)
        self.timeline.setAccessibleName("Timeline of the search")
        self.timeline.valueChanged.connect(playback.seek)
        self.speed = choice("Speed of the replay", _SPEEDS, f"{playback.speed:g}")
        self.speed.currentIndexChanged.connect(self._set_speed)
        self.step = label()
        self.readings = [label() for _ in range(len(TRACED) + 3)]
        self.stale = label("Stale: the scenario has changed since this run.", "warning", wrap=True)
        self.empty = label("Press Run to watch the search here.", "muted")
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        # While playing, the plots follow the diagram, so that no one turn of the event loop paints both.
        self._redrawing = QTimer(self, singleShot=True, interval=_AFTER_THE_DIAGRAM_MS)
        self._redrawing.timeout.connect(self._redraw)
        self._arrange()

    def _arrange(self) -> None:
        legend = holder(column(*self.readings, self.stale, None, margin=6, spacing=3))
        legend.setFixedWidth(self.fontMetrics().horizontalAdvance("━━ Unused DG  00,000.0 kW") + 16)
        plots = row(column(self.objective, self.neighbourhood, spacing=0), legend)
        buttons = (self.to_start, self.back, self.play, self.forward, self.to_end)
        controls = row(row(*buttons, spacing=0), self.timeline, self.step, self.speed, spacing=8)
        self._recorded = holder(column(plots, controls, spacing=2))
        self.setLayout(column(self.empty, self._recorded, margin=4))

    def refresh(self) -> None:
        playback = self._playback
        self.empty.setVisible(playback.basis is None)
        self._recorded.setVisible(playback.basis is not None)
        self.stale.setVisible(playback.stale)
        self.play.setIcon(icon("pause" if playback.playing else "play"))
        with QSignalBlocker(self.timeline):
            self.timeline.setMaximum(max(0, playback.last))
            self.timeline.setValue(playback.position)
        self.step.setText(
            f"Step {playback.position:,} of {max(0, playback.last):,}{'' if playback.complete else '…'}"
        )
        self.step.setMinimumWidth(
            self.fontMetrics().horizontalAdvance(f"Step {playback.last:,} of {playback.last:,}…")
        )
        if not playback.playing:
            self._redraw()
        elif not self._redrawing.isActive():
            self._redrawing.start()

    def _redraw(self) -> None:
        for plot in (self.objective, self.neighbourhood):
            plot.follow()
        self._read_out()

    def _read_out(self) -> None:
        playback, theme = self._playback, current_theme()
        event = playback.events[playback.position] if playback.events else None
        lines = [
            f"{SAMPLES[style]} {figure.name}  {text.number(getattr(event, figure.key, None), 1, figure.unit)}"
            for figure, _, style, _ in TRACED
        ]
        lines.append(f"Not supplied  {text.kw(event.unserved_kw if event else None)}")
        lines += [f"▮  Neighbourhood k  {event.k if event and event.k else text.DASH}", "×  Outside limits"]
        for reading, line, colour in zip(
            self.readings,
            lines,
            (
                *(colour_in(theme, colour) for _, colour, *_ in TRACED),
                theme.warning,
                theme.muted,
                theme.alarm,
            ),
            strict=True,
        ):
            reading.setText(line)
            if reading.styleSheet() != (sheet := f"color: {colour};"):
                reading.setStyleSheet(sheet)
        # Restoring load raises the losses, and this says why.
        self.readings[len(TRACED)].setVisible(any(each.unserved_kw >= 0.05 for each in playback.events[:2]))
        self.readings[-1].setVisible(len(self.objective.crosses.data) > 0)

    def _play_or_pause(self) -> None:
        if self._playback.playing:
            self._playback.pause()
        elif self._runner.paused:
            self._runner.toggle_pause()
        else:
            self._playback.play()

    def _set_speed(self) -> None:
        self._playback.speed = float(self.speed.currentData())
