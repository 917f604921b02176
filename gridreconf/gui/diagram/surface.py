"""The diagram as something to look at: its content, its camera and its painting."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPoint, QPointF, QRectF, QSize, Qt, QTimer, QVariantAnimation
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from gridreconf.gui.diagram.backdrop import Backdrop
from gridreconf.gui.diagram.bands import KeptBands, band_margins
from gridreconf.gui.diagram.callouts import Callouts
from gridreconf.gui.diagram.camera import Camera
from gridreconf.gui.diagram.canvas import LABELS_FROM, Canvas
from gridreconf.gui.diagram.highlights import centre_of
from gridreconf.gui.diagram.legend import EVERY_FEEDER, arranged
from gridreconf.gui.diagram.lettering import font
from gridreconf.gui.diagram.look import Display, Look, Overlay
from gridreconf.gui.diagram.overview import Overview
from gridreconf.gui.diagram.picking import Link, element_near, stub_near
from gridreconf.gui.diagram.picture import Picture
from gridreconf.gui.diagram.sheet import DiagramSheet
from gridreconf.gui.diagram.transition import Transition
from gridreconf.gui.selection import Element
from gridreconf.gui.theme import Theme, current_theme, theme_changed
from gridreconf.layout.geometry import Geometry
from gridreconf.model import Network, Scenario
from gridreconf.powerflow import FlowResult
from gridreconf.powerflow.result import Floats

_ZOOM_STEP = 1.25
# A diagram that takes longer than this to paint is stretched while zooming, and painted once that stops.
_SLOW_PAINT_S, _SETTLE_MS = 0.05, 120
_TURN_S = 0.005
# Live's answer usually comes sooner than this, and painting a sketch meanwhile would only delay it.
_SKETCH_AFTER_MS = 60


class DiagramSurface(QWidget):
    """Shows a network in one state. It takes no input: DiagramView adds that."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.scenario: Scenario | None = None
        self.result: FlowResult | None = None
        self._like: FlowResult | None = None
        self.fitted = True
        # Set while the cores are busy: the last picture then stands until the next is ready.
        self.unhurried = False
        self._on_screen: Backdrop | None = None
        self._sheet: DiagramSheet | None = None
        # Kept while a part is shown, so that the way back is quick.
        self._whole_sheet: DiagramSheet | None = None
        self._look = Look(theme=current_theme())
        self._camera = Camera()
        self._picture: Picture | None = None
        self._callouts: Callouts | None = None
        self._backdrop: Backdrop | None = None
        self._transition: Transition | None = None
        self._bands = KeptBands()
        self.overview = Overview()
        self._clock = QVariantAnimation(self)
        self._clock.setStartValue(0.0)
        self._clock.setEndValue(1.0)
        self._clock.valueChanged.connect(self._tick)
        self._clock.finished.connect(self._end_transition)
        self._preparing = QTimer(self, interval=1)
        self._preparing.timeout.connect(self._prepare)
        self._settling = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settling.timeout.connect(self._tick)
        self._before_sketch = QTimer(self, singleShot=True, interval=_SKETCH_AFTER_MS)
        self._before_sketch.timeout.connect(self._tick)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(240, 160)
        theme_changed().connect(self._set_theme)

    def sizeHint(self) -> QSize:
        return QSize(900, 560)

    def set_network(self, network: Network, geometry: Geometry | None, *, refit: bool = False) -> None:
        """Another network starts fitted and in its normal state. No geometry means 'not laid out yet'."""
        if self.scenario is None or not _same(self.scenario.network, network):
            self.scenario, self.result, self._like = Scenario(network), None, None
            self.fitted |= not (self._sheet and self._sheet.geometry is geometry)  # An edit keeps the view.
            self._look = replace(self._look, overlay=None)
        self.fitted |= refit
        if geometry is None:
            self._sheet = self._on_screen = None
        elif not (self._sheet and self._sheet.geometry is geometry and self._sheet.network is network):
            whole = self._whole_sheet
            kept = whole and whole.geometry is geometry and whole.network is network
            self._sheet, self._on_screen = whole if whole and kept else DiagramSheet(network, geometry), None
            self._whole_sheet = self._sheet if self._sheet.is_whole else whole
        self._rebuild()

    def show_scenario(self, scenario: Scenario, like: FlowResult | None = None) -> None:
        """Show switch states and units, with no numbers. The colours stay `like` those of an earlier flow."""
        if like and self.result and self._on_screen is self._backdrop:
            self._preparing.stop()
            self._before_sketch.start()
        self._show(scenario, None, like if like and like.open == scenario.all_open else None)

    def show_result(self, result: FlowResult, animate_ms: int = 0) -> None:
        """Show a power flow, moving to it from the state now shown if `animate_ms` is above 0."""
        moving = animate_ms > 0 and self.display.motion and self.isVisible()
        before = self._on_screen if moving else None
        self._show(result.scenario, result)
        if before and self._picture:
            self._transition = Transition(before, self._picture)
            self._clock.setDuration(int(animate_ms))
            self._clock.setCurrentTime(0)
            self._preparing.start()

    def _prepare(self) -> None:
        """Paint the new state a little at a time, so that the event loop is never held up."""
        if self._picture and not self._wanted_backdrop().complete:
            self._wanted_backdrop().paint_on(_TURN_S)
            return
        self._preparing.stop()
        if self._transition and self._clock.state() != QVariantAnimation.State.Running:
            self._clock.start()
        self.update()

    def _show(self, scenario: Scenario, result: FlowResult | None, like: FlowResult | None = None) -> None:
        if self.scenario is None or not _same(self.scenario.network, scenario.network):
            raise ValueError("The scenario is of another network than the diagram's. Call set_network first.")
        self.scenario, self.result, self._like = scenario, result, like
        self._rebuild()

    @property
    def animating(self) -> bool:
        return self._transition is not None

    @property
    def diagram_geometry(self) -> Geometry | None:
        return self._sheet.geometry if self._sheet else None

    @property
    def display(self) -> Display:
        return self._look.display

    def set_display(self, display: Display) -> None:
        self._set_look(replace(self._look, display=display))

    @property
    def overlay(self) -> Overlay | None:
        return self._look.overlay

    def set_overlay(self, overlay: Overlay | None) -> None:
        self._set_look(replace(self._look, overlay=overlay))

    def _set_theme(self, theme: Theme) -> None:
        self._set_look(replace(self._look, theme=theme))

    def _set_look(self, look: Look) -> None:
        if look != self._look:
            self._look = look
            self._rebuild()

    def _rebuild(self) -> None:
        self._end_transition()
        self._backdrop = self._picture = None
        if self._sheet and self.scenario:
            self._picture = Picture(
                self._sheet, self.scenario, self.result or self._like, self._look, self._like is not None
            )

    def _tick(self) -> None:
        self.update()

    def _end_transition(self) -> None:
        self._clock.stop()
        self._transition = None
        self.update()

    @property
    def body(self) -> QRectF:
        """The part of the widget between the caption and the legend."""
        whole = QRectF(self.rect())
        return whole.marginsRemoved(band_margins(self._picture, self.size())) if self._picture else whole

    @property
    def camera(self) -> Camera:
        if self.fitted and self._sheet:
            self._camera = Camera.fitting(self._sheet.bounds, self.body)
        return self._camera.snapped(self.devicePixelRatioF())

    @property
    def scale(self) -> float:
        """Pixels to the diagram unit."""
        return self.camera.scale

    def fit(self) -> None:
        """Show the whole network, and go on doing so as the widget is resized."""
        self.fitted = True
        self.update()

    def zoom_in(self) -> None:
        self.zoom(_ZOOM_STEP, self.body.center())

    def zoom_out(self) -> None:
        self.zoom(1 / _ZOOM_STEP, self.body.center())

    def zoom(self, factor: float, about: QPointF) -> None:
        if self._sheet:
            smallest = Camera.fitting(self._sheet.bounds, self.body).scale / 2
            self._look_from(self.camera.zoomed(factor, about, smallest))
            self._settling.start()

    def pan(self, by: QPointF) -> None:
        self._look_from((self.camera if self.fitted else self._camera).panned(by))

    def centre_on(self, element: Element) -> None:
        """Bring an element to the middle, zooming in if its id is too small to read."""
        centre = centre_of(self._picture, element)
        if centre is not None:
            scale = self.scale if self.scale >= 1.5 * LABELS_FROM else 1.0
            self._look_from(Camera(scale).showing(centre, self.body.center()))

    def reveal(self, element: Element) -> None:
        """Pan to an element if it is out of sight."""
        centre = centre_of(self._picture, element)
        if centre is not None and not self.body.adjusted(16, 16, -16, -16).contains(
            self.camera.to_view(centre)
        ):
            self.look_at(centre)

    def look_at(self, point: Floats) -> None:
        """Bring a point of the diagram to the middle."""
        self._look_from(self.camera.showing(point, self.body.center()))

    @property
    def viewpoint(self) -> Camera | None:
        """Where the user has put the camera: None while the drawing is fitted."""
        return None if self.fitted else self._camera

    def set_viewpoint(self, camera: Camera | None) -> None:
        if camera:
            self._look_from(camera)
        else:
            self.fit()

    @property
    def legible(self) -> bool:
        """Whether ids can be read while all that is drawn is in view."""
        return self._sheet is None or Camera.fitting(self._sheet.bounds, self.body).scale >= LABELS_FROM

    def _look_from(self, camera: Camera) -> None:
        if self._sheet:
            self._camera, self.fitted = camera.holding(self._sheet.bounds, self.body), False
            self.update()

    def position_of(self, element: Element) -> QPoint:
        """Where an element is drawn in the widget. KeyError if it is not part of the diagram."""
        centre = centre_of(self._picture, element)
        if centre is None:
            raise KeyError(element)
        if element.kind == "unit":
            return (self._painted().callouts.box(element.position).center() + self.camera.offset).toPoint()
        return self.camera.to_view(centre).toPoint()

    def element_at(self, position: QPoint | QPointF) -> Element | None:
        point, camera = QPointF(position), self.camera
        if self._picture is None or not self.body.contains(point) or self.overview.box.contains(point):
            return None
        unit = (
            self._painted().callouts.unit_at(point - camera.offset)
            if self._picture.scenario.generators
            else None
        )
        if unit is not None:
            return Element.unit(unit)
        return element_near(self._picture, camera.to_diagram(point), camera.scale)

    def link_at(self, position: QPoint | QPointF) -> Link | None:
        """What a click there leads to: a stub's label, a feeder's name, or its key in the legend."""
        picture, point, camera = self._picture, QPointF(position), self.camera
        if picture is None or self.overview.box.contains(point):
            return None
        sheet, head = picture.sheet, None
        if self.body.contains(point):
            if (stub := stub_near(sheet, camera.to_diagram(point), camera.scale)) is not None:
                return Link(
                    sheet.bus_ids[sheet.stubs.beyond[stub]], sheet.branch_ids[sheet.stubs.branch[stub]]
                )
            head = self._painted().callouts.feeder_at(point - camera.offset)
        elif self.display.legend:
            keys = arranged(
                picture, QRectF(self.body.bottomLeft(), QRectF(self.rect()).bottomRight()), camera.scale
            )[1]
            head = next((key.head for key, box in keys if box.contains(point)), None)
        return None if head is None else Link(None if head == EVERY_FEEDER else sheet.bus_ids[head])

    def _painted(self) -> Backdrop:
        """The backdrop, brought up to date with the picture and the camera."""
        backdrop = self._wanted_backdrop()
        backdrop.paint_on()
        backdrop.pan_to(self.camera)
        return backdrop

    def _wanted_backdrop(self) -> Backdrop:
        assert self._picture is not None
        camera, density, kept = self.camera, self.devicePixelRatioF(), self._backdrop
        earlier, wanted = self._callouts, (self._picture, camera.scale, self.body.size())
        if earlier is None or (earlier.picture, earlier.scale, earlier.view) != wanted:
            self._callouts = Callouts(*wanted)
            if earlier:
                self._callouts.follow(earlier)
        assert self._callouts is not None
        if kept and (kept.callouts, kept.size, kept.density) == (self._callouts, self.size(), density):
            return kept
        self._backdrop = Backdrop(self._callouts, camera, self.size(), density)
        return self._backdrop

    def _stand_in(self) -> Backdrop | None:
        """The last backdrop shown, if the next had better not be painted in one go."""
        last = self._on_screen
        if last is None or (
            last is self._backdrop and last.seconds > _SLOW_PAINT_S and self._settling.isActive()
        ):
            return last
        if self._like and not last.callouts.picture.sketch:
            if self._before_sketch.isActive():
                return last
            if last.seconds < _SLOW_PAINT_S:
                return None  # Its figures are outdated, and quick edits could put off the next one for ever.
        if (self.unhurried or self._preparing.isActive()) and not self._wanted_backdrop().complete:
            if not self._preparing.isActive():
                self._preparing.start()
            return last
        return None

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, whole = self._look.theme, QRectF(self.rect())
        with QPainter(self) as painter:
            if self._picture is None:
                painter.fillRect(whole, theme.canvas)
                Canvas(painter, theme, whole).text(whole, "Drawing the network…", font(14), theme.muted)
                return
            if stand_in := self._stand_in():
                painter.fillRect(whole, theme.canvas)
                stand_in.show(painter, self.camera)
                if stand_in.camera == self.camera:  # What follows the pointer must not blink meanwhile.
                    self._paint_above(painter, stand_in, None)
            else:
                self._on_screen = self._painted()
                self._paint_diagram(painter, self._on_screen)
            self.overview.paint(painter, self._picture, self.camera, self.body, self.places_pointed_out())
            self._bands.paint(painter, self._picture, self.size(), self.devicePixelRatioF(), self.scale)

    def _paint_diagram(self, painter: QPainter, backdrop: Backdrop) -> None:
        camera, transition, progress = backdrop.camera, self._transition, float(self._clock.currentValue())
        backdrop.show(painter)
        if transition and transition.before.camera == camera and transition.old_opacity(progress) > 0:
            painter.setOpacity(transition.old_opacity(progress))
            transition.before.show(painter)
            painter.setOpacity(1)
        self._paint_above(painter, backdrop, transition)

    def _paint_above(self, painter: QPainter, backdrop: Backdrop, transition: Transition | None) -> None:
        camera = backdrop.camera
        painter.translate(camera.offset)
        sight = self.body.translated(-camera.offset)
        canvas = Canvas(painter, self._look.theme, sight, camera.scale, backdrop.density)
        if transition:
            transition.paint(canvas, backdrop.callouts, float(self._clock.currentValue()))
        self.paint_over(canvas, backdrop.callouts)
        painter.resetTransform()

    def places_pointed_out(self) -> Floats:
        """For a subclass to mark on the overview."""
        return np.empty((0, 2))

    def paint_over(self, canvas: Canvas, callouts: Callouts) -> None:
        """For a subclass to add what follows the pointer."""


def _same(one: Network, other: Network) -> bool:
    return one is other or one == other
