"""Keeping text from becoming a spreadsheet's formula, by a leading apostrophe that reading takes off again."""

from __future__ import annotations

import re

# Apostrophes count as part of the start, so that text which had one before keeps it.
_START = r"['\s]*[=+@-]|'*[\t\r]"
_FORMULA = re.compile(rf"(?![+-]?[0-9]+(?:[.,][0-9]*)?(?:[eE][+-]?[0-9]+)?\Z)(?:{_START})")
_GUARDED = re.compile(rf"'(?:{_START})")
#: Some exporters write 007 as ="007", so that a spreadsheet keeps the zeros.
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def guard(text: str) -> str:
    """Put an apostrophe before text that starts like a formula. A plain number stays as it is."""
    return "'" + text if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    """Undo `guard`."""
    if _GUARDED.match(text):
        return text[1:]
    quoted = _TEXT_FORMULA.fullmatch(text)
    return quoted[1] if quoted else text
