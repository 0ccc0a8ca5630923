"""Gama's <cov-mat>: the upper band of a cluster's covariance matrix, row by row."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...language import tr
from ..imported import Record
from .document import Element, number_of

#: Covariances that are not zero, by the positions (i, j) of two rows in their cluster, with i <= j.
Band = dict[tuple[int, int], float]


def read_band(cluster: Element, rows: Sequence[Record]) -> Band:
    """Return the covariances of a cluster's rows in the rows' own units and signs; none if it has no matrix."""
    matrices = [child for child in cluster.children if child.tag == "cov-mat"]
    if len(matrices) > 1 or (not matrices and cluster.tag in ("coordinates", "vectors")):
        cluster.complain(tr("<{tag}> needs exactly one <cov-mat>. Correct it.", tag=cluster.tag))
    if len(matrices) != 1:
        return {}
    matrix, size = matrices[0], len(rows)
    width, words = matrix.required_number("band"), "".join(matrix.text).split()
    numbers = [number_of(word) for word in words]
    needed = size * (width + 1) - width * (width + 1) / 2
    if matrix.required_number("dim") != size:
        matrix.refuse("dim", tr("Its cluster has {count} observations. Make the two agree.", count=size))
    elif not (width.is_integer() and 0 <= width < size):
        matrix.refuse("band", tr("Give a whole number below dim."))
    elif len(words) != needed:
        matrix.complain(
            tr(
                "<cov-mat> holds {count} numbers, but its dim and band call for {needed:.0f}. Correct it.",
                count=len(words),
                needed=needed,
            )
        )
    elif None in numbers:
        matrix.complain(
            tr("<cov-mat> holds '{text}', which is no number. Correct it.", text=words[numbers.index(None)][:60])
        )
    else:
        places = ((i, j) for i in range(size) for j in range(i, min(i + int(width) + 1, size)))
        band = {
            (i, j): value * rows[i]["factor"] * rows[j]["factor"] for (i, j), value in zip(places, numbers) if value
        }
        if all(band.get((i, i), 0) > 1e-100 for i in range(size)) and all(
            i == j or value * value < band[i, i] * band[j, j] for (i, j), value in band.items()
        ):
            return band
        matrix.complain(tr("<cov-mat> is not positive definite. Check its numbers, dim and band."))
    return {}


def correlate(rows: Sequence[Record], band: Band, block: str) -> None:
    """Give the rows their standard deviations from the matrix, and make them a block if it correlates them."""
    earlier: dict[int, dict[int, float]] = {}
    for (i, j), value in band.items():
        if i == j:
            rows[i]["sd"] = math.sqrt(value)
        else:
            earlier.setdefault(j, {})[j - i] = value / math.sqrt(band[i, i] * band[j, j])
    if earlier:
        for place, row in enumerate(rows, 1):
            row.update(block=block, block_row=place)
    for j, steps in earlier.items():
        rows[j]["correlation"] = " ".join(f"{steps.get(step, 0):.15g}" for step in range(1, max(steps) + 1))


def covariance_records(rows: Sequence[Record], band: Band) -> list[Record]:
    """Return the matrix of observed coordinates as rows of a covariance table."""
    return [
        {
            "line": rows[i]["line"],
            "point_a": rows[i]["from"],
            "axis_a": rows[i]["axis"],
            "point_b": rows[j]["from"],
            "axis_b": rows[j]["axis"],
            "cov": value,
        }
        for (i, j), value in band.items()
    ]
