"""Progress and cancelling, for any host."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

from .errors import CancelledError
from .language import tr


@dataclass(frozen=True)
class Progress:
    """Tells the host what fraction is done, and asks it whether to stop."""

    show: Callable[[float], None] = lambda fraction: None
    cancelled: Callable[[], bool] = lambda: False

    def check(self) -> None:
        """Raise if the user has cancelled."""
        if self.cancelled():
            raise CancelledError(tr("The job was cancelled."))

    def reach(self, fraction: float) -> None:
        """Report a fraction from 0 to 1, and raise if the user has cancelled."""
        self.show(fraction)
        self.check()

    def part(self, start: float, end: float) -> Progress:
        """Return the progress of a step that spans `start` to `end` of this one."""
        return Progress(lambda fraction: self.show(start + fraction * (end - start)), self.cancelled)


SILENT = Progress()
