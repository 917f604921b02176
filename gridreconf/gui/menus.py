"""The menu bar, and the actions that belong to no panel."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from gridreconf import formats
from gridreconf.gui.control import network_data, switching
from gridreconf.gui.dialogs import notes, settings
from gridreconf.gui.dialogs.find import FindDialog
from gridreconf.gui.dialogs.switchable import choose_switchable
from gridreconf.gui.presentation import Presentation
from gridreconf.gui.studies.exporting import report_actions
from gridreconf.gui.widgets import action, menu_of, menu_text, toggle, tooltip
from gridreconf.gui.workbench import Workbench


class Menus(QObject):
    def __init__(self, window: Workbench, presentation: Presentation) -> None:
        super().__init__(window)
        self._window, self._presentation = window, presentation
        document, files, stack = window.document, window.files, window.document.undo_stack
        self.open = action(self, "&Open…", files.choose_file, "open", "Ctrl+O")
        self.save = action(self, "&Save", files.save, "save", "Ctrl+S")
        self.undo = action(self, "&Undo", stack.undo, "undo", "Ctrl+Z")
        self.redo = action(self, "&Redo", stack.redo, "redo", "Ctrl+Shift+Z, Ctrl+Y")
        self.normal = action(
            self, "Back to &normal state", lambda: switching.back_to_normal(document), "reset", "Ctrl+B"
        )
        self.find = action(
            self,
            "&Find…",
            lambda: FindDialog(document, window.diagram, window.focus.show_feeders).open(),
            "find",
            "Ctrl+F",
        )
        self.assumptions = action(self, "&How the file was read…", self._show_assumptions, "info")
        self.pages: dict[str, QAction] = {
            page.key: action(self, page.title, partial(window.drawer.open_page, page.key), page.icon)
            for page in window.drawer.pages.values()
        }
        self.sides = {
            side: toggle(
                self, wording, partial(window.workspace.set_shown, side), side not in window.workspace.hidden
            )
            for side, wording in (("setup", "Set-up column"), ("details", "Result and inspector"))
        }
        self.recent = menu_of(window, "Open &recent")
        self.recent.aboutToShow.connect(self._list_recent)
        self.examples = self._examples_menu()
        self.colours: QMenu = menu_of(
            window, "&Colour", *window.appearance.colourings.values(), icon_name="colour"
        )
        studies = [self.pages[page.key] for page in window.drawer.pages.values() if page.optional]
        self.studies: QMenu = menu_of(window, "S&tudies", *studies)
        self._fill_menu_bar()
        window.element_actions.background = [
            window.appearance.fit,
            window.focus.whole,
            self.find,
            self.normal,
        ]
        window.element_actions.for_any_kind = [window.focus.feeder]
        document.history_changed.connect(self._follow_history)
        document.opened.connect(self._follow_history)
        self._follow_history()

    def _fill_menu_bar(self) -> None:
        window = self._window
        guide = action(self, "&Quick guide", lambda: notes.show_guide(window), "help", "F1")
        about = action(
            self,
            "&About gridreconf",
            lambda: notes.show_about(window, window.document.network.credit),
            "info",
        )
        menus = (
            self._file_menu(),
            self._edit_menu(),
            self._view_menu(),
            self._search_menu(),
            self.studies,
            self.examples,
        )
        for menu in (*menus, menu_of(window, "&Help", guide, about)):
            window.menuBar().addMenu(menu)

    def _file_menu(self) -> QMenu:
        window, files, exports = self._window, self._window.files, self._window.exports
        reports: list[QAction] = report_actions(window.document, window)
        export = menu_of(
            window, "&Export", exports.diagram, *reports, None, *exports.networks.values(), icon_name="export"
        )
        return menu_of(
            window,
            "&File",
            self.open,
            action(self, "Open a &folder of tables…", files.choose_folder, "import"),
            self.recent,
            window.present_state.choose,
            self.assumptions,
            None,
            self.save,
            action(self, "Save &as…", files.save_as, "save-as", "Ctrl+Shift+S"),
            export,
            None,
            action(self, "&Quit", window.close, "quit", "Ctrl+Q"),
        )

    def _edit_menu(self) -> QMenu:
        window = self._window
        kinds = window.element_actions.by_kind
        return menu_of(
            window,
            "&Edit",
            self.undo,
            self.redo,
            None,
            window.present_state.paste,
            action(self, "Add a &generator", window.diagram.begin_placing, "generator", "Ctrl+G"),
            action(self, "&Place generators at random", window.setup.generators.scatter.click, "random"),
            action(self, "Remove &all generators", window.units.remove_all, "delete"),
            None,
            menu_of(window, "&Selected element", *kinds["branch"], None, *kinds["bus"], None, *kinds["unit"]),
            window.setup.what_ifs.menu,
            self.normal,
            action(self, "Switchable &branches…", self._choose_switchable, "switch"),
            None,
            self.find,
        )

    def _view_menu(self) -> QMenu:
        window, look, focus = self._window, self._window.appearance, self._window.focus
        fixed_pages = [self.pages[page.key] for page in window.drawer.pages.values() if not page.optional]
        return menu_of(
            window,
            "&View",
            *(look.zoom_in, look.zoom_out, look.fit, None),
            *(focus.feeder, focus.touched, focus.back, focus.whole, None),
            *(self.colours, look.arrows, look.changes, look.geographic, look.legend, look.motion),
            action(self, "Put moved &buses back", window.drawing.reset_buses),
            None,
            menu_of(window, "Pa&nels", *fixed_pages, None, *self.sides.values(), icon_name="layout"),
            action(self, "&Reset the window layout", self._reset_layout),
            look.dark,
            self._presentation.switch,
        )

    def _search_menu(self) -> QMenu:
        window, runner, proposal = self._window, self._window.runner, self._window.result.proposal_actions
        return menu_of(
            window,
            "&Search",
            *(runner.run_action, runner.pause_action, runner.stop_action, window.live.switch, None),
            *(proposal.apply, proposal.discard, None),
            action(self, "Ad&vanced…", lambda: settings.advanced(window, window.document), "settings"),
        )

    def _examples_menu(self) -> QMenu:
        def opening(titles: Mapping[str, str]) -> list[QAction]:
            return [
                action(self, menu_text(title), partial(self._window.files.open, name))
                for name, title in titles.items()
            ]

        entries = (*opening(formats.examples()), None, *opening(formats.bundled_networks()))
        return menu_of(self._window, "E&xamples", *entries)

    def _follow_history(self) -> None:
        stack = self._window.document.undo_stack
        for each, verb, possible, what in (
            (self.undo, "Undo", stack.canUndo(), stack.undoText()),
            (self.redo, "Redo", stack.canRedo(), stack.redoText()),
        ):
            each.setEnabled(possible)
            each.setText(f"&{verb} {menu_text(what[:1].lower() + what[1:60])}".strip())
            each.setIconText(verb)
            each.setToolTip(tooltip(f"{verb}: {what}" if what else verb))
        self.assumptions.setEnabled(bool(self._window.document.assumptions))

    def _reset_layout(self) -> None:
        window = self._window
        self._presentation.set_active(False)
        window.workspace.sizes, window.workspace.hidden = {}, set()
        for each in self.sides.values():
            each.setChecked(True)
        window.drawer.put_away()
        window.workspace.arrange()
        window.diagram.fit()

    def _list_recent(self) -> None:
        self.recent.clear()
        for name in self._window.preferences.recent:
            self.recent.addAction(
                action(self.recent, menu_text(name), partial(self._window.files.open, Path(name)))
            )
        if self.recent.isEmpty():
            self.recent.addAction("No files yet").setEnabled(False)

    def _choose_switchable(self) -> None:
        document = self._window.document
        choose_switchable(self._window, document.network, partial(network_data.set_switchable, document))

    def _show_assumptions(self) -> None:
        lines = self._window.document.assumptions
        notes.show_text(
            self._window, "How the file was read", "Warnings and assumptions", "• " + "\n• ".join(lines)
        )
