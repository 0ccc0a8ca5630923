"""Statistics of many small groups at once. A group is a number from 0 up; a value of NaN takes no part."""

from __future__ import annotations

from typing import Any

import numpy as np

from .units import wrap


def numbered(*keys: Any) -> np.ndarray:
    """Number the distinct combinations of the keys, in the order in which they first appear."""
    seen: dict[tuple[Any, ...], int] = {}
    lists = [key.tolist() if isinstance(key, np.ndarray) else key for key in keys]
    return np.array([seen.setdefault(each, len(seen)) for each in zip(*lists)], dtype=np.intp)


def firsts(group: np.ndarray) -> np.ndarray:
    """Return the index of each group's first member."""
    return np.unique(group, return_index=True)[1]


def counts(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return how many values each group has."""
    return np.bincount(group, ~np.isnan(values))


def means(group: np.ndarray, values: np.ndarray, weights: Any = 1.0) -> np.ndarray:
    """Return each group's weighted mean, or NaN."""
    weights = np.where(np.isnan(values), 0.0, weights)
    total = np.bincount(group, weights)
    return np.bincount(group, weights * np.nan_to_num(values)) / np.where(total > 0, total, np.nan)


def medians(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return each group's median, or NaN."""
    ordered = values[np.lexsort((values, group))]
    sizes, present = np.bincount(group), counts(group, values).astype(np.intp)
    start = np.cumsum(sizes) - sizes
    return (ordered[start + np.maximum(present - 1, 0) // 2] + ordered[start + present // 2]) / 2


def circular_medians(group: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Return each group's median of angles in radians, wherever on the circle they lie."""
    centre = np.arctan2(means(group, np.sin(angles)), means(group, np.cos(angles)))
    return centre + medians(group, wrap(angles - centre[group]))
