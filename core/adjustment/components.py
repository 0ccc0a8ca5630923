"""Variance components: how each group of observations fits its stated precision."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..network.cells import factorised
from .solution import Fit


@dataclass(frozen=True)
class Components:
    """For each group, its rows, its share of the degrees of freedom and its variance factor (NaN without any).

    `member` is each observation's group.
    """

    names: list[str]
    member: np.ndarray
    count: np.ndarray
    redundancy: np.ndarray
    variance_factor: np.ndarray


def variance_components(groups: np.ndarray, fit: Fit) -> Components:
    """Divide each group's sum of squares by its redundancy (Förstner's estimator)."""
    names, member = factorised(groups.tolist())
    used = ~np.isnan(fit.redundancy)
    count, redundancy, squares = (
        np.bincount(member[used], None if values is None else values[used], len(names))
        for values in (None, fit.redundancy, fit.squares)
    )
    return Components(names, member, count, redundancy, squares / np.where(redundancy > 1e-3, redundancy, np.nan))
