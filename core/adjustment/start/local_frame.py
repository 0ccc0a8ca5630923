"""Coordinates for a network that has at most one known position."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...language import tr
from ...network.kinds import Kind
from ...progress import Progress
from .piece import Piece
from .search import search_pose
from .survey import Survey

ORIENTING = (Kind.AZIMUTH, Kind.VECTOR_E, Kind.VECTOR_N)
SCALING = (Kind.DISTANCE, Kind.SLOPE, Kind.VECTOR_E, Kind.VECTOR_N)


class LocalFrame(NamedTuple):
    """A piece's coordinates. They are `faithful` if no observation can contradict what was chosen freely."""

    rows: np.ndarray
    faithful: bool
    warnings: list[str]


def local_frame(survey: Survey, known: np.ndarray, piece: Piece, progress: Progress) -> LocalFrame | None:
    """Put a piece where it suits what little is known. None where that leaves no freedom, but for a mirror image."""
    anchored = bool(np.isfinite(known[:, :2]).any())
    orienting = bool(np.isin(survey.kind, ORIENTING).any())
    offsets = known[piece.points, :2] - piece.rows[:, :2]
    spatial, apart = piece.rows.shape[1] == 3, anchored and np.isnan(offsets).all()
    found = search_pose(survey, known, piece, progress) if spatial or apart else None
    if found is not None:
        if not found.freedom:
            return None
        defect = 2 * (not anchored) + (not orienting) + (not piece.scaled) + spatial * _tilts(survey, known)
        return LocalFrame(found.solutions[0], found.freedom <= defect, _warnings(piece, anchored))
    if anchored and piece.oriented and piece.scaled and piece.mirrored:
        return None
    rows = piece.rows.copy()
    rows[:, :2] += [next(iter(column[np.isfinite(column)]), 0.0) for column in offsets.T]
    turned = piece.oriented or not orienting
    scaled = piece.scaled or not np.isin(survey.kind, SCALING).any()
    return LocalFrame(rows, turned and scaled and not apart, _warnings(piece, anchored))


def _tilts(survey: Survey, known: np.ndarray) -> int:
    """Return about how many axes a network in space may tilt."""
    if not np.isin(survey.kind, (Kind.SLOPE, Kind.DH, Kind.COORDINATE_H)).all():
        return 0
    return max(0, 3 - int(np.isfinite(known[:, 2]).sum()))


def _warnings(piece: Piece, anchored: bool) -> list[str]:
    warnings = []
    if not anchored:
        warnings.append(tr("No point has a position, so the coordinates are in a local frame."))
    elif not piece.oriented:
        warnings.append(
            tr(
                "Only one point has a position and nothing orients the network, "
                "so the coordinates are in a local frame about that point."
            )
        )
    if not piece.scaled:
        warnings.append(tr("No length gives the network a scale, so the scale of its local frame is arbitrary."))
    if piece.mirrored:
        warnings.append(
            tr(
                "The network may be mirrored: its mirror image fits the observations as well. "
                "Give approximate coordinates for three points, or for four in space."
            )
        )
    return warnings
