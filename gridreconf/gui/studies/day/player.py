"""Play, the slider and the clock."""

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QSlider, QStyle, QWidget

from gridreconf.days import Day
from gridreconf.gui.theme import icon
from gridreconf.gui.widgets import button, label, row

# A whole day plays in about this long, within the bounds for one period. One in which switches move
# stays longer, so that its caption can be read.
_WHOLE_MS, _SHORTEST_MS, _LONGEST_MS = 12_000, 50, 700
_CHANGE_STAYS = 3


class _TimeSlider(QSlider):
    """The handle goes wherever the pointer presses or drags, where Qt would move it by one period."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)
        self.setSliderDown(True)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons():
            handle_px = self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength, None, self)
            along_px, span_px = round(event.position().x()) - handle_px // 2, self.width() - handle_px
            self.setValue(QStyle.sliderValueFromPosition(0, self.maximum(), along_px, span_px))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)


class Player(QWidget):
    """`moved` gives the period to show. Play may be pressed before there is a day, and then waits for one."""

    moved = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.playing = False
        self._day: Day | None = None
        self.play = button("Play", self._toggle, "play", "Move the diagram through the day", primary=True)
        self.play.setMinimumWidth(self.play.sizeHint().width() + self.fontMetrics().horizontalAdvance("se"))
        self.slider = _TimeSlider(Qt.Orientation.Horizontal)
        self.slider.setPageStep(1)
        self.slider.setAccessibleName("Time of day")
        self.clock = label("", "heading")
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._advance)
        self.slider.valueChanged.connect(self._announce)
        self.slider.sliderPressed.connect(self.pause)
        self.slider.sliderPressed.connect(self._announce)
        self.setLayout(row(self.play, self.slider, self.clock))
        self.set_day(None)

    def set_day(self, day: Day | None) -> None:
        """Take another day, at the same place if it has one."""
        self._timer.stop()
        self._day = None
        self.slider.setEnabled(day is not None)
        if day:
            self.slider.setMaximum(len(day.periods) - 1)
            widths = (self.clock.fontMetrics().horizontalAdvance(each.time + " ") for each in day.periods)
            self.clock.setMinimumWidth(max(widths))
            self._day = day
        else:
            self.clock.clear()

    def go_to(self, period: int) -> None:
        """Show a period, even if the slider is there already."""
        if period == self.slider.value():
            self._announce()
        self.slider.setValue(period)

    def pause(self) -> None:
        self._set_playing(False)

    def _toggle(self) -> None:
        self._set_playing(not self.playing)
        if self.playing:
            self.go_to(0 if self.slider.value() == self.slider.maximum() else self.slider.value())

    def _set_playing(self, playing: bool) -> None:
        self.playing = playing
        self._timer.stop()
        self.play.setText("Pause" if playing else "Play")
        self.play.setIcon(icon("pause" if playing else "play", "on_accent"))

    def shown(self) -> None:
        """The diagram has the period now, so its time on show begins. A large network thus plays slower."""
        if self.playing and self._day:
            stay_ms = min(max(_WHOLE_MS // len(self._day.periods), _SHORTEST_MS), _LONGEST_MS)
            self._timer.start(stay_ms * (_CHANGE_STAYS if self._day.change_at(self.slider.value()) else 1))

    def _advance(self) -> None:
        if self.slider.value() == self.slider.maximum():
            self.pause()
        self.slider.setValue(self.slider.value() + 1)

    def _announce(self) -> None:
        if self._day:
            self.clock.setText(self._day.periods[self.slider.value()].time)
            self.moved.emit(self.slider.value())
