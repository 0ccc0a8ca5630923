"""Bar and line charts, as SVG."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from .sketch import AMBER, BLUE, FAINT, GREEN, INK, RED, SYMBOLS, WIDTH, legend, path, svg, text

_COLOURS = (BLUE, AMBER, GREEN, "#7b3fa0", INK)


def _ticks(largest: float) -> np.ndarray:
    """Return round values from 0 to beyond `largest`."""
    largest = largest if largest > 0 else 1.0
    power = 10.0 ** math.floor(math.log10(largest / 4))
    step = power * next(each for each in (1, 2, 5, 10) if largest / (each * power) <= 8)
    return step * np.arange(math.ceil(largest / step * (1 - 1e-9)) + 1)


def bar_chart(labels: Sequence[str], series: Mapping[str, np.ndarray], unit: str) -> str:
    """Draw one group of horizontal bars for each label; NaN has no bar."""
    left, bar = 30 + 6.6 * min(max(map(len, labels)), 34), 11
    pitch = bar * len(series) + 10
    ticks = _ticks(max(float(np.fmax.reduce(values, initial=0)) for values in series.values()))
    zoom, bottom = (WIDTH - left - 60) / ticks[-1], pitch * len(labels) + 6
    parts = [path("".join(f"M{left + tick * zoom:.1f} 0V{bottom}" for tick in ticks), FAINT, width=0.5)]
    parts += [text(left + tick * zoom, bottom + 15, f"{tick:g}", "middle") for tick in ticks]
    parts.append(text(WIDTH - 4, bottom + 15, unit, "end"))
    for row, label in enumerate(labels):
        top = 6 + row * pitch
        parts.append(text(left - 8, top + bar * len(series) / 2 + 4, label[:34], "end"))
        for k, values in enumerate(series.values()):
            if not math.isnan(values[row]):
                length = values[row] * zoom
                parts.append(
                    path(f"M{left} {top + k * bar}h{length:.1f}v{bar - 1}h{-length:.1f}z", "none", _COLOURS[k])
                )
    entries, end = legend([("square", "none", colour, name) for name, colour in zip(series, _COLOURS)], bottom + 26)
    return svg(WIDTH, end, parts + entries)


def line_chart(
    series: Mapping[str, tuple[np.ndarray, np.ndarray]], across: str, up: str, limit: tuple[float, str] | None = None
) -> str:
    """Draw lines through (x, y) from the origin's axes, with a level line at a `limit` that has its own label."""
    left, top, right, bottom = 56, 26, WIDTH - 24, 330
    finite = [(x[np.isfinite(y)], y[np.isfinite(y)]) for x, y in series.values()]
    x_ticks = _ticks(max(float(x.max(initial=0)) for x, _ in finite))
    y_ticks = _ticks(max(limit[0] if limit else 0, *(float(y.max(initial=0)) for _, y in finite)))

    def place(x: float, y: float) -> tuple[float, float]:
        return left + x / x_ticks[-1] * (right - left), bottom - y / y_ticks[-1] * (bottom - top)

    parts = [text(left, 14, up), text(right, bottom + 34, across, "end")]
    for tick in y_ticks:
        level = place(0, tick)[1]
        parts += [path(f"M{left} {level:.1f}H{right}", FAINT, width=0.5), text(left - 6, level + 4, f"{tick:g}", "end")]
    parts += [text(place(tick, 0)[0], bottom + 16, f"{tick:g}", "middle") for tick in x_ticks]
    entries = []
    for k, (name, (x, y)) in enumerate(zip(series, finite)):
        colour, corners = _COLOURS[k % len(_COLOURS)], ["{:.1f} {:.1f}".format(*place(*each)) for each in zip(x, y)]
        if corners:
            parts += [
                path("M" + "L".join(corners), colour, width=2),
                path(f"M{corners[-1]}{SYMBOLS['circle']}", colour, colour, 2),
            ]
        entries.append(("line", colour, "none", name))
    if limit:
        parts.append(path(f"M{left} {place(0, limit[0])[1]:.1f}H{right}", RED, width=1.5))
        entries.append(("line", RED, "none", limit[1]))
    keys, end = legend(entries, bottom + 40)
    return svg(WIDTH, end, parts + keys)
