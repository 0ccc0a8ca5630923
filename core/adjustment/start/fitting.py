"""Fits one set of places in the plane onto another, leaving out the pairs that disagree with the rest."""

from __future__ import annotations

from typing import NamedTuple

#: A pair agrees with a fit within this many metres, plus this share of the figure's size.
SLACK, SHARE = 0.05, 0.02
MOST_TRIALS = 24

Pairs = list[tuple[complex, complex]]


class Fit(NamedTuple):
    """Takes a local place to `turn * place + shift`. `agreeing` pairs lie within tolerance, over a `base` in metres."""

    turn: complex
    shift: complex
    agreeing: int
    base: float


def fit_pairs(pairs: Pairs, rigid: bool) -> Fit | None:
    """Return the rigid or similarity fit of (local, placed) pairs, or None if they all coincide."""
    whole = _least_squares(pairs, rigid)
    if whole is None or whole.agreeing == len(pairs) or len(pairs) == 2:
        return whole
    count = len(pairs)
    firsts = range(0, count, -(-count // (MOST_TRIALS // 3)))
    samples = {(first, (first + gap) % count) for first in firsts for gap in (1, count // 3, count // 2)}
    fits = [_least_squares([pairs[first], pairs[second]], rigid) for first, second in sorted(samples)]
    sized = [(fit, _misses(pairs, fit.turn, fit.shift)) for fit in [whole, *fits] if fit is not None]
    # Least median of misses, taken above the two that a trial fits by construction.
    middle = max(count // 2, 2 if count > 3 or not rigid else 1)
    best, misses = min(sized, key=lambda each: sorted(each[1])[middle])
    limit = max(3 * sorted(misses)[middle], SLACK)
    return _least_squares([pair for pair, miss in zip(pairs, misses) if miss <= limit], rigid) or best


def _least_squares(pairs: Pairs, rigid: bool) -> Fit | None:
    local, placed = (sum(column) / len(pairs) for column in zip(*pairs))
    spread = sum(abs(one - local) ** 2 for one, _ in pairs)
    product = sum((one - local).conjugate() * (other - placed) for one, other in pairs)
    if spread < 1e-12 or abs(product) < 1e-12:
        return None
    turn = product / (abs(product) if rigid else spread)
    shift = placed - turn * local
    base = 2 * abs(turn) * (spread / len(pairs)) ** 0.5
    return Fit(turn, shift, sum(miss <= SLACK + SHARE * base / 2 for miss in _misses(pairs, turn, shift)), base)


def _misses(pairs: Pairs, turn: complex, shift: complex) -> list[float]:
    return [abs(turn * one + shift - other) for one, other in pairs]
