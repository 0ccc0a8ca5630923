"""The hook through which a caller cancels long work."""

from typing import Callable

Check = Callable[[], None]


def never_cancel() -> None:
    """Let the work go on."""
