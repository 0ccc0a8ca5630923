"""Work off the main thread, of which only the latest counts."""

from __future__ import annotations

import traceback
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Callable

from qgis.core import Qgis, QgsMessageLog
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal, pyqtSlot

from ..core.errors import TrigpointError
from ..core.language import tr
from ..core.progress import Progress


@dataclass
class _Order:
    work: Callable[[Progress], Any]
    done: Callable[[Any], None]
    failed: Callable[[str], None]
    fraction: float = 0.0
    cancelled: bool = False


class Worker(QObject):
    """One thread. It is not QGIS's task manager, which would announce every edit of a live design in the status bar."""

    busy_changed = pyqtSignal()
    _ended = pyqtSignal(object, object, str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread = ThreadPoolExecutor(1, "Trigpoint")
        self._order: _Order | None = None
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        """Whether an answer is awaited."""
        return self._order is not None

    @property
    def fraction(self) -> float:
        """How much of the work is done."""
        return self._order.fraction if self._order else 0.0

    def start(self, work: Callable[[Progress], Any], done: Callable[[Any], Any], failed: Callable[[str], None]) -> None:
        """Put this work in the place of any other. `done` or `failed` is called on the main thread."""
        self._replace(_Order(work, done, failed))
        self._thread.submit(self._carry_out, self._order)

    def cancel(self) -> None:
        """Stop the work at its next check, and drop its answer."""
        self._replace(None)

    def close(self) -> None:
        """Cancel, and wait: the plugin's modules may be unloaded next."""
        self.cancel()
        self._thread.shutdown()

    def _replace(self, order: _Order | None) -> None:
        earlier, self._order = self._order, order
        if earlier is not None:
            earlier.cancelled = True
        if (earlier is None) != (order is None):
            self.busy_changed.emit()

    def _carry_out(self, order: Any) -> None:
        progress = Progress(lambda fraction: setattr(order, "fraction", fraction), lambda: order.cancelled)
        answer, message = None, ""
        try:
            progress.check()
            answer = order.work(progress)
        except TrigpointError as error:
            message = str(error)
        except Exception as error:
            QgsMessageLog.logMessage(traceback.format_exc(), "Trigpoint", Qgis.MessageLevel.Critical)
            message = tr("Trigpoint itself failed: {error!r}. Please report it, with QGIS's log messages.", error=error)
        self._ended.emit(order, answer, message)

    @pyqtSlot(object, object, str)
    def _deliver(self, order: _Order, answer: Any, message: str) -> None:
        if order is not self._order:
            return
        self._order = None
        if message:
            order.failed(message)
        else:
            order.done(answer)
        self.busy_changed.emit()
