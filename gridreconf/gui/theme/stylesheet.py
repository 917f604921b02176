"""The application's stylesheet. A widget picks a variant with its `role` property."""

from dataclasses import asdict
from string import Template

from gridreconf.gui.theme.palettes import Theme
from gridreconf.paths import resource

_SHEET = Template("""
QToolTip { background: $panel; color: $text; border: 1px solid $border; padding: 5px; }
QSplitter::handle:hover { background: $accent_soft; }
QSplitter::handle { background: $window; }
QStatusBar { border-top: 1px solid $border; }
QStatusBar::item { border: none; }

QMenuBar { background: $panel; }
QMenuBar::item { padding: 4px 9px; background: transparent; border-radius: 4px; }
QMenuBar::item:selected { background: $accent_soft; }
QMenu { background: $panel; border: 1px solid $border; padding: 4px; }
QMenu::item { padding: 5px 22px 5px 10px; border-radius: 4px; }
QMenu::item:selected { background: $accent_soft; color: $text; }
QMenu::item:disabled { color: $dead; }
QMenu::icon, QMenu::indicator { left: 5px; }
QMenu::icon:checked { background: $accent_soft; border: 1px solid $accent; border-radius: 3px; }
QMenu::separator { height: 1px; background: $border; margin: 4px 6px; }

QToolBar { background: $panel; border: none; border-bottom: 1px solid $border; padding: 3px; spacing: 2px; }
QToolBar::separator { background: $border; width: 1px; margin: 5px; }
QToolButton { background: transparent; border: 1px solid transparent; border-radius: 5px; padding: 3px; }
QToolButton:hover { background: $window; }
QToolButton:checked, QToolButton:pressed { background: $accent_soft; }
QToolButton:checked, QToolButton:focus { border-color: $accent; }
QToolButton[popupMode="1"], QToolButton[popupMode="2"] { padding-right: 16px; }
QToolButton::menu-button { border: none; width: 14px; }
QToolButton::menu-arrow { image: url("$icons/chevron-down.svg"); width: 11px; height: 11px; }
QToolButton::menu-indicator { image: url("$icons/chevron-down.svg"); width: 11px; height: 11px;
    subcontrol-position: right center; right: 2px; }
QToolButton#qt_toolbar_ext_button { padding: 0; }

QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }
QPushButton { background: $panel; border: 1px solid $border; border-radius: 5px; padding: 5px 12px; }
QPushButton:hover { background: $window; border-color: $muted; }
QPushButton:pressed, QPushButton:checked { background: $accent_soft; }
QPushButton:focus, QPushButton:checked, QPushButton:default { border-color: $accent; }
QPushButton:disabled { background: transparent; color: $dead; border-color: $border; }
QAbstractButton[role="primary"] { background: $accent; color: $on_accent; border: 1px solid $accent;
    font-weight: 600; padding: 5px 14px; }
QAbstractButton[role="primary"]:hover, QAbstractButton[role="primary"]:focus { background: $accent;
    border-color: $text; }
QAbstractButton[role="primary"]:disabled { background: $window; color: $dead; border-color: $border; }

QLineEdit, QAbstractSpinBox, QComboBox { background: $panel; border: 1px solid $border; border-radius: 4px;
    padding: 3px 5px; }
QLineEdit:focus, QAbstractSpinBox:focus, QComboBox:focus { border-color: $accent; }
QLineEdit:disabled, QAbstractSpinBox:disabled, QComboBox:disabled { background: $window; color: $dead; }
QAbstractSpinBox::up-button, QAbstractSpinBox::down-button, QComboBox::drop-down { border: none;
    width: 17px; }
QAbstractSpinBox::up-arrow { image: url("$icons/chevron-up.svg"); width: 11px; height: 11px; }
QAbstractSpinBox::down-arrow, QComboBox::down-arrow { image: url("$icons/chevron-down.svg"); width: 11px;
    height: 11px; }
QCheckBox::indicator, QAbstractItemView::indicator { background: $panel;
    border: 1px solid $dead; width: 12px; height: 12px; border-radius: 3px; }
QCheckBox::indicator:checked, QAbstractItemView::indicator:checked { background: $accent;
    border-color: $accent; image: url("$icons/tick-$name.svg"); }
QCheckBox::indicator:focus { border-color: $text; }
QCheckBox::indicator:disabled { background: $border; border-color: $border; }
QSlider::groove:horizontal { height: 4px; background: $border; border-radius: 2px; }
QSlider::sub-page:horizontal { background: $accent; border-radius: 2px; }
QSlider::handle:horizontal { background: $panel; border: 2px solid $accent; width: 10px; margin: -5px 0;
    border-radius: 7px; }
QSlider::handle:horizontal:hover, QSlider::handle:horizontal:focus { background: $accent; }
QSlider::sub-page:horizontal:disabled { background: $border; }
QSlider::handle:horizontal:disabled { border-color: $border; }

QProgressBar { background: $border; border: none; border-radius: 4px; text-align: center; }
QProgressBar::chunk { background: $accent; border-radius: 4px; }

QTabWidget::pane { border: none; border-top: 1px solid $border; }
QTabBar::tab { background: transparent; color: $muted; padding: 6px 11px;
    border-bottom: 2px solid transparent; }
QTabBar::tab:hover { color: $text; }
QTabBar::tab:selected { color: $text; border-bottom-color: $accent; }
QTabBar QToolButton { background: $window; padding: 0; }

QAbstractItemView { background: $panel; border: 1px solid $border; gridline-color: $window;
    selection-background-color: $accent_soft; selection-color: $text; }
QHeaderView { border: none; }
QHeaderView::section, QTableCornerButton::section { background: $panel; color: $muted; border: none;
    border-bottom: 1px solid $border; padding: 4px 6px; }
QHeaderView::down-arrow, QHeaderView::up-arrow { subcontrol-origin: margin; subcontrol-position: top center;
    width: 9px; height: 8px; }
QHeaderView::down-arrow { image: url("$icons/chevron-down.svg"); }
QHeaderView::up-arrow { image: url("$icons/chevron-up.svg"); }
QScrollBar { background: transparent; }
QScrollBar:vertical { width: 12px; }
QScrollBar:horizontal { height: 12px; }
QScrollBar::handle { background: $border; border-radius: 3px; margin: 3px; }
QScrollBar::handle:vertical { min-height: 28px; }
QScrollBar::handle:horizontal { min-width: 28px; }
QScrollBar::handle:hover { background: $dead; }
QScrollBar::add-line, QScrollBar::sub-line { width: 0; height: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: transparent; }

QLabel[role="heading"] { font-weight: 600; }
QLabel[role="muted"] { color: $muted; }
QLabel[role="figure"] { font-size: 22pt; font-weight: 600; }
QLabel[role="warning-figure"] { font-size: 22pt; font-weight: 600; color: $warning; }
QLabel[role="good"] { color: $good; }
QLabel[role="warning"] { color: $warning; }
QLabel[role="alarm"] { color: $alarm; }
QFrame[role="card"] { background: $panel; border: 1px solid $border; border-radius: 6px; }
QFrame[role="strip"] { background: $canvas; border-bottom: 1px solid $border; }
QFrame[role="strip"] QPushButton { padding: 2px 9px; }
QFrame[role="info-banner"] { background: $accent_soft; border-left: 4px solid $accent; }
QFrame[role="warning-banner"] { background: $warning_soft; border-left: 4px solid $warning; }
QFrame[role="alarm-banner"] { background: $alarm_soft; border-left: 4px solid $alarm; }
QLabel[role="info-banner"], QLabel[role="warning-banner"], QLabel[role="alarm-banner"] { padding: 6px; }
""")


def stylesheet(theme: Theme) -> str:
    return _SHEET.substitute(asdict(theme), icons=resource("icons").as_posix())
