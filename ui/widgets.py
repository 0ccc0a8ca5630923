"""Small parts that the whole panel shares. Text takes the palette's colour; a verdict's colour only tints."""

from __future__ import annotations

from functools import cache
from html import escape
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.gui import QgsScrollArea
from qgis.PyQt.QtCore import QEvent, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QIcon, QKeyEvent, QMouseEvent
from qgis.PyQt.QtWidgets import QBoxLayout, QFrame, QGraphicsOpacityEffect, QLabel, QMenu, QToolButton, QWidget

from ..core.criteria.criterion import FAIL, PASS, UNDECIDED

NOTICE = "notice"
#: By verdict. They are those of the icons, and stand out on light and on dark.
_COLOURS = {PASS: "#2e9150", FAIL: "#d63a32", UNDECIDED: "#e9a620", NOTICE: "#3f86c4"}


def colour(verdict: str, alpha: int = 255) -> QColor:
    """Return a verdict's colour."""
    tint = QColor(_COLOURS[verdict])
    tint.setAlpha(alpha)
    return tint


@cache
def icon(name: str) -> QIcon:
    """Return one of Trigpoint's icons, or one of QGIS's by its file name."""
    if name.endswith(".svg"):
        return QgsApplication.getThemeIcon(f"/{name}")
    return QIcon(str(Path(__file__).parent / "icons" / f"{name}.svg"))


def label(text: str = "", *, muted: bool = False, bold: bool = False, size: float = 1, wrap: bool = True) -> QLabel:
    """Return a label of plain text, so that a point's name is never taken for markup."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    if wrap:
        widget.setMinimumWidth(40)
    if bold or size != 1:
        # QGIS sets the application's font by a style sheet, which outranks setFont.
        points = size * widget.font().pointSizeF()
        widget.setStyleSheet(f"QLabel {{ font-weight: {'bold' if bold else 'normal'}; font-size: {points:.1f}pt }}")
    if muted:
        # A style sheet's theme leaves the palette without a usable second text colour.
        faded = QGraphicsOpacityEffect(widget)
        faded.setOpacity(0.8)
        widget.setGraphicsEffect(faded)
    return widget


def button(
    text: str, picture: str, act: Callable[[], Any] | None, help: str = "", *, named: bool = True
) -> QToolButton:
    """Return a flat button. One that is not `named` shows its text as its tip."""
    widget, styles = QToolButton(), Qt.ToolButtonStyle
    widget.setText(text)
    widget.setIcon(icon(picture))
    widget.setToolTip(tip(help) or text)
    widget.setAutoRaise(True)
    widget.setToolButtonStyle(styles.ToolButtonTextBesideIcon if named else styles.ToolButtonIconOnly)
    if act is not None:
        widget.clicked.connect(lambda: act())
    return widget


def arranged(layout: QBoxLayout, *parts: Any, margin: int = 0, spacing: int = 4) -> QBoxLayout:
    """Fill a layout with widgets and layouts. None is a stretch, and (part, 1) a part that stretches."""
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for each in parts:
        part, stretch = each if isinstance(each, tuple) else (each, 0)
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QWidget):
            layout.addWidget(part, stretch)
        else:
            layout.addLayout(part, stretch)
    return layout


def scrolling(layout: QBoxLayout) -> QgsScrollArea:
    """Return a page that scrolls up and down, without the wheel changing the fields that pass under it."""
    area, content = QgsScrollArea(), QWidget()
    content.setLayout(layout)
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return area


def narrow(box: Any) -> Any:
    """Keep a drop-down's longest entry from widening the panel."""
    box.setSizeAdjustPolicy(box.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(6)
    return box


def tip(text: str) -> str:
    """Return plain text as a tool tip that wraps."""
    return f"<p>{escape(text)}</p>" if text else ""


def with_menu(widget: QToolButton, menu: QMenu) -> QToolButton:
    """Let a click on the button open a menu."""
    widget.setMenu(menu)
    widget.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    widget.setStyleSheet("QToolButton::menu-indicator { image: none }")
    return widget


class ClickableRow(QFrame):
    """A row of labels that acts like a button. `pointed` says whether the mouse is on it."""

    clicked = pyqtSignal()
    pointed = pyqtSignal(bool)

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("row")
        self.setStyleSheet(
            "#row:hover, #row:focus { background: rgba(128, 128, 128, 36); border-radius: 4px }"
            "#row QWidget { background: transparent }"
        )
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def enterEvent(self, event: QEvent) -> None:
        self.pointed.emit(True)

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit(False)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.rect().contains(event.pos()):
            self.clicked.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Return):
            self.clicked.emit()
        else:
            super().keyPressEvent(event)
