"""Where finished runs are announced, on the main thread, to whoever shows them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from ..core.specs.job import Job

if TYPE_CHECKING:
    from ..core.results.result import Result


@dataclass(frozen=True)
class Run:
    """`values` holds the options that were given, and `layers` the outputs loaded into the project, by table name."""

    job: Job
    result: Result
    values: Mapping[str, Any]
    layers: dict[str, QgsVectorLayer] = field(default_factory=dict)


class Hub(QObject):
    """`finished` carries a `Run`, once its layers are loaded and styled."""

    finished = pyqtSignal(object)
    _published = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._published.connect(self._announce)

    def publish(self, run: Run) -> None:
        """Announce a run from any thread: a model finishes its steps in the background."""
        self._published.emit(run)

    @pyqtSlot(object)
    def _announce(self, run: Run) -> None:
        self.finished.emit(run)


#: Made when the plugin loads, and so on the main thread.
HUB = Hub()
