"""Record docs/demo.gif and docs/window.png from the real window, worked by real mouse events.

    .venv/bin/pip install pillow
    xvfb-run -s "-screen 0 1920x1080x24" .venv/bin/python packaging/record_demo.py

It needs xdotool.
"""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from PIL import Image, ImageDraw
from PySide6.QtCore import QPoint, QTimer
from PySide6.QtGui import QCursor, QImage
from PySide6.QtWidgets import QAbstractButton, QWidget

from gridreconf import formats
from gridreconf.gui.main_window import MainWindow
from gridreconf.gui.selection import Element
from gridreconf.gui.session import open_window, start_application
from gridreconf.gui.tasks import stop_all_tasks

DOCS = Path(__file__).resolve().parents[1] / "docs"
SIZE, GIF_SIZE, FRAME_MS, LAST_FRAME_MS = (1920, 1080), (1280, 720), 110, 4000
POINTER = [(0, 0), (0, 25), (6, 19), (11, 29), (15, 27), (10, 18), (18, 18)]

# A script advances by one step for each frame.
Script = Iterator[None]


def mouse(*words: object) -> None:
    subprocess.run(["xdotool", *map(str, words)], check=True)


def wait(frames: int) -> Script:
    yield from [None] * frames


def glide(target: QPoint, frames: int = 6) -> Script:
    start = QCursor.pos()
    for frame in range(1, frames + 1):
        mouse("mousemove", *(start + (target - start) * (frame / frames)).toTuple())
        yield


def middle(widget: QWidget) -> QPoint:
    return widget.mapToGlobal(widget.rect().center())


def press(window: MainWindow, name: str) -> Script:
    buttons = window.setup.findChildren(QAbstractButton)
    yield from glide(middle(next(each for each in buttons if each.text().replace("&", "") == name)))
    mouse("click", 1)
    yield from wait(3)


def bus(window: MainWindow, bus_id: str) -> QPoint:
    return window.diagram.mapToGlobal(window.diagram.position_of(Element.bus(bus_id)))


def answer(window: MainWindow) -> Script:
    """Wait until Live's answer is final, and the switches have moved."""
    yield from wait(2)
    while window.live.searching or window.diagram.animating:
        yield
    yield from wait(3)


def journey(window: MainWindow) -> Script:
    """Turn Live on, bring in three units, the last by way of other buses, and change the weights."""
    yield from wait(8)
    yield from press(window, "Live")
    yield from answer(window)
    for way in (("51",), ("110",), ("36", "86", "132")):
        yield from glide(middle(window.setup.generators.tile), 4)
        mouse("mousedown", 1)
        for bus_id in way:
            yield from glide(bus(window, bus_id), 7)
            yield from answer(window)
        mouse("mouseup", 1)
        yield from wait(2)
    for preset in ("Losses only", "Cost"):
        yield from press(window, preset)
        yield from answer(window)
    window.document.selection.select(None)
    yield from wait(3)


def picture_of(window: MainWindow) -> Image.Image:
    image = window.grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
    return Image.frombytes(
        "RGB", image.size().toTuple(), bytes(image.bits()), "raw", "RGB", image.bytesPerLine()
    )


def write_gif(frames: list[tuple[float, Image.Image, QPoint]]) -> None:
    pictures = []
    for _, picture, pointer in frames:
        outline = [(pointer.x() + x, pointer.y() + y) for x, y in POINTER]
        ImageDraw.Draw(picture).polygon(outline, "black", "white")
        pictures.append(picture.resize(GIF_SIZE, Image.Resampling.LANCZOS))
    # One palette for all lets each frame store only what changed.
    samples = pictures[:: len(pictures) // 8]
    strip = Image.new("RGB", (GIF_SIZE[0], GIF_SIZE[1] * len(samples)))
    for at, sample in enumerate(samples):
        strip.paste(sample, (0, GIF_SIZE[1] * at))
    palette = strip.quantize(255, Image.Quantize.FASTOCTREE)
    first, *rest = (picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures)
    durations = [round(1000 * (later[0] - frame[0])) for frame, later in pairwise(frames)]
    first.save(
        DOCS / "demo.gif", save_all=True, append_images=rest, duration=[*durations, LAST_FRAME_MS], loop=0
    )


def record() -> None:
    application = start_application()
    window = open_window(None, formats.read())
    window.setWindowState(window.windowState().WindowNoState)
    window.setGeometry(0, 0, *SIZE)
    script, frames = journey(window), []

    def step() -> None:
        if not window.warm_up.finished:
            return
        frames.append((time.monotonic(), picture_of(window), window.mapFromGlobal(QCursor.pos())))
        if next(script, "ended"):
            timer.stop()
            window.close_without_asking()

    timer = QTimer(interval=FRAME_MS)
    timer.timeout.connect(step)
    timer.start()
    application.exec()
    stop_all_tasks(5000)
    frames[-1][1].save(DOCS / "window.png", optimize=True)
    write_gif(frames)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ.update({f"GRIDRECONF_{kind}_DIR": home for kind in ("CONFIG", "DATA", "LOG")})
        record()
