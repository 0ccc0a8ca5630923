"""The page of further options, built from the jobs' declarations."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayerProxyModel
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QVBoxLayout, QWidget

from ..core.language import mark, tr
from ..core.specs import common
from ..core.specs.candidates import Sights
from ..core.specs.design import CRITERIA_GROUPS
from ..core.specs.option import Option, options_of
from ..core.specs.reduction import FieldData, Reduction
from .form import layer_box
from .session import Session
from .widgets import arranged, label, narrow, scrolling, tip

_INPUT, _SIGHTS = mark("Units and input"), mark("Sight lines in a design")
_SECTIONS = {
    _INPUT: (common.Reading,),
    mark("Further limits"): CRITERIA_GROUPS,
    mark("Datum and control"): (common.DatumChoice,),
    mark("Reduction to the grid"): (Reduction,),
    mark("Tests and blunders"): (common.Statistics, common.Solving),
    mark("Pointings and vectors"): (FieldData,),
    _SIGHTS: (Sights,),
}
#: The form above has these, or they mean nothing for a layer.
_ELSEWHERE = ("tolerance", "tolerance_preset", "use", "confidence", "encoding")
_FILTER = QgsMapLayerProxyModel.Filter


class OptionsPage(QWidget):
    """Sections start closed. A title counts the options that are set in it, so that none hides."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.editors: dict[str, Any] = {}
        self.sections: dict[str, tuple[QgsCollapsibleGroupBoxBasic, list[Option]]] = {}
        self.crs = QgsProjectionSelectionWidget()
        self.crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.crs.setMinimumWidth(100)
        self.crs.crsChanged.connect(lambda crs: session.set(crs=crs.authid() or crs.toWkt()))
        extras = {
            _INPUT: [(tr("CRS of points that have none"), self.crs)],
            _SIGHTS: [
                (tr("Obstacles"), layer_box(session, "obstacles", _FILTER.PolygonLayer | _FILTER.LineLayer)),
                (tr("Terrain"), layer_box(session, "terrain", _FILTER.RasterLayer)),
            ],
        }
        for title, groups in _SECTIONS.items():
            options = [each for group in groups for each in options_of(group) if each.name not in _ELSEWHERE]
            options.sort(key=lambda each: each.advanced)
            rows = [(tr(each.label), self._editor(each)) for each in options]
            rows[1:1] = extras.get(title, [])
            self.sections[title] = _section(rows), options
        boxes = [box for box, _ in self.sections.values()]
        self.setLayout(arranged(QVBoxLayout(), scrolling(arranged(QVBoxLayout(), *boxes, None, margin=2))))
        session.settings_changed.connect(self._refresh)
        self._refresh()

    def _editor(self, option: Option) -> QWidget:
        def store(value: Any) -> None:
            value = None if value in ("", option.default) else value
            if value != self._session.settings.value(option.name):
                self._session.set_values(**{option.name: value})

        if option.kind == "flag":
            editor = QCheckBox()
            editor.clicked.connect(store)
        elif option.kind == "choice":
            editor = narrow(QComboBox())
            editor.addItems([""] * (option.default is None) + list(option.choices))
            editor.activated.connect(lambda _: store(editor.currentText()))
        else:
            editor = QLineEdit()
            editor.setPlaceholderText("" if option.default in (None, ()) else f"{option.default:g}")
            mark_used = "," if option.kind in ("text", "names") else "."
            editor.editingFinished.connect(lambda: store(editor.text().strip().replace(",", mark_used)))
        editor.setToolTip(tip(tr(option.help)))
        self.editors[option.name] = editor
        return editor

    def _refresh(self) -> None:
        settings = self._session.settings
        for title, (box, options) in self.sections.items():
            count = len(settings.values(options))
            box.setTitle(tr("{title} ({count} set)", title=tr(title), count=count) if count else tr(title))
            for option in options:
                editor, value = self.editors[option.name], settings.value(option.name)
                if option.kind == "flag":
                    editor.setChecked(bool(option.default if value is None else value))
                elif option.kind == "choice":
                    editor.setCurrentText(str(value or option.default or ""))
                else:
                    editor.setText("" if value is None else str(value))
        self.crs.blockSignals(True)
        self.crs.setCrs(settings.crs)
        self.crs.blockSignals(False)


def options_set(session: Session) -> int:
    """Return how many of the page's options that bear on the verdict differ from their defaults."""
    groups = (group for title, section in _SECTIONS.items() if title != _SIGHTS for group in section)
    return len(
        session.settings.values(each for group in groups for each in options_of(group) if each.name not in _ELSEWHERE)
    )


def _section(rows: list[tuple[str, QWidget]]) -> QgsCollapsibleGroupBoxBasic:
    box, grid = QgsCollapsibleGroupBoxBasic(), QGridLayout()
    for place, (title, editor) in enumerate(rows):
        caption = label(title)
        caption.setToolTip(editor.toolTip())
        grid.addWidget(caption, place, 0)
        grid.addWidget(editor, place, 1)
    for column in (0, 1):
        grid.setColumnStretch(column, 1)
    box.setLayout(grid)
    box.setCollapsed(True)
    return box
