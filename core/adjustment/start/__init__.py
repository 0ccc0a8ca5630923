"""Start coordinates for the points that have none."""

from __future__ import annotations

import numpy as np

from ...network.model import Network
from ...progress import SILENT, Progress

__all__ = ["start_coordinates"]


def start_coordinates(network: Network, progress: Progress = SILENT) -> tuple[np.ndarray, list[str]]:
    """Return (points, 3) coordinates, finite wherever `network.observed` is true, and warnings.

    Given coordinates are returned unchanged. Raises `UndeterminedError` for points that the enabled
    observations do not reach, or that have two solutions.
    """
    coordinates = network.points.coordinates.copy()
    if not (network.observed & np.isnan(coordinates)).any():
        return coordinates, []
    from .completion import complete

    return complete(network, progress)
