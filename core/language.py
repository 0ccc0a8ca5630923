"""The one door through which user-facing text passes, so that a host can translate it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable

_translate: Callable[[str], str] = str


def set_translator(translate: Callable[[str], str]) -> None:
    """Route all later text through the host's translator."""
    global _translate
    _translate = translate


def tr(source: str, /, **values: Any) -> str:
    """Translate a literal and fill its {named} places."""
    text = _translate(source)
    return text.format(**values) if values else text


def mark(source: str) -> str:
    """Mark a literal that is defined at import and passed to `tr` when it is shown."""
    return source


def listing(names: Sequence[str], limit: int = 12) -> str:
    """Join names for a message, cutting a long list short."""
    shown = ", ".join(names[:limit])
    return shown if len(names) <= limit else tr("{shown} and {count} more", shown=shown, count=len(names) - limit)
