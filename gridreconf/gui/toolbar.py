"""The toolbar. Where the set-up column may be out of sight, it carries Run, Live and Stop too."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy, QToolBar, QToolButton, QWidget

from gridreconf.gui.menus import Menus
from gridreconf.gui.widgets import ActionButton, holder, menu_of, row
from gridreconf.gui.workbench import Workbench

Style = Qt.ToolButtonStyle


class ToolBar(QToolBar):
    def __init__(self, window: Workbench, menus: Menus, present: QAction) -> None:
        super().__init__("Tools")
        look, runner = window.appearance, window.runner
        self._workspace = window.workspace
        self.setMovable(False)
        self.setIconSize(QSize(18, 18))
        self.toggleViewAction().setVisible(False)
        history, zoom = (
            (menus.undo, menus.redo, menus.normal),
            (look.zoom_out, look.zoom_in, look.fit, menus.find),
        )
        for group in ((menus.open, menus.save), history, zoom):
            self.addActions(group)
            self.addSeparator()
        self._worded = [self._add_with_text(each) for each in (menus.colours.menuAction(), look.changes)]
        running = row(
            ActionButton(runner.run_action, primary_icon="run"),
            *map(ActionButton, (window.live.switch, runner.stop_action)),
        )
        self._running = self.addWidget(holder(running))
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)
        studies = menu_of(self, "Studies", *menus.studies.actions(), icon_name="tradeoff")
        self._worded += [self._add_with_text(menus.pages[key]) for key in ("voltage", "feeders", "switches")]
        for each in (studies.menuAction(), present):
            self._add_with_text(each)
        window.workspace.arranged.connect(self._suit_room)

    def _add_with_text(self, added: QAction) -> QToolButton:
        self.addAction(added)
        tool = self.widgetForAction(added)
        assert isinstance(tool, QToolButton)
        tool.setToolButtonStyle(Style.ToolButtonTextBesideIcon)
        if added.menu():
            tool.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        return tool

    def _suit_room(self) -> None:
        self._running.setVisible(not self._workspace.shows_setup)
        style = Style.ToolButtonIconOnly if self._workspace.compact else Style.ToolButtonTextBesideIcon
        for tool in self._worded:
            tool.setToolButtonStyle(style)
