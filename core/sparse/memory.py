"""Predict the memory that the numerical work will need."""

from __future__ import annotations

from .alignment import BATCH_ENTRIES
from .fronts import Front

FLOAT_BYTES = 8
# The analysis's index arrays, and the inverse's values, their transpose and its indices.
BYTES_PER_ENTRY = 32
# The Python objects and index arrays that describe a front and its panel.
BYTES_PER_FRONT = 4000
# A front in hand, its update, and the indices and copy that moving the update may need.
WORKING_COPIES = 3


def peak_bytes(fronts: list[Front], entries: int) -> int:
    """Return the estimated peak of one factor and its selected inverse, for a pattern of so many entries."""
    stored = waiting = peak = 0
    started: set[Front] = set()
    for front in fronts:
        stored += front.size * front.pivot_count
        if front in started:
            waiting -= front.size**2
        if front.parent is not None and front.parent not in started:
            started.add(front.parent)
            waiting += front.parent.size**2
        peak = max(peak, waiting + WORKING_COPIES * front.size**2)
    entry_bytes = BYTES_PER_ENTRY * (entries + min(entries, BATCH_ENTRIES))
    # The inverse visits the fronts in reverse, and so keeps the same ones waiting, beside the whole factor.
    return FLOAT_BYTES * (stored + peak) + BYTES_PER_FRONT * len(fronts) + entry_bytes
