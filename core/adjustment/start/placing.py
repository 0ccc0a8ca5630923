"""One attempt to place every point: the cheap methods first, and a dearer one only when they are stuck."""

from __future__ import annotations

import numpy as np

from ...language import tr
from ...network.kinds import Kind
from ...progress import Progress
from .clusters import clusters
from .differences import anchored
from .figure import Figure
from .piece import Piece
from .plane import grow_plane, rows_of
from .reduction import axis_steps, horizontal_lengths, horizontal_rays
from .search import Found, search_points, search_pose
from .space import Trilateration, grow_space, space_pieces
from .survey import Survey

#: Differences along an axis are linear, so only a misclosure of metres is worth any work.
STEP_TOLERANCE = 1.0
#: Searches that may find nothing before the rest are given up.
PATIENCE = 12


class Placing:
    """Fills the `wanted` coordinates. `twofold` holds two solutions for each point that was left for having them."""

    def __init__(self, survey: Survey, given: np.ndarray, wanted: np.ndarray, progress: Progress) -> None:
        self.survey, self.wanted, self.progress = survey, wanted, progress
        self.coordinates = np.where(wanted, given, np.nan)
        self.twofold: dict[int, np.ndarray] = {}
        self.warnings: list[str] = []
        self._pieces: list[Piece] = []
        self._failures = 0
        self._free = np.isfinite(self.coordinates[:, :2]).any(axis=1).sum() <= 1

    @property
    def missing(self) -> np.ndarray:
        """(points, 3): the coordinates still to be found."""
        return self.wanted & np.isnan(self.coordinates)

    def run(self, thorough: bool = True) -> Placing:
        """Place all that can be placed; unless `thorough`, without the slow search for clusters of points."""
        methods = [self._differences, self._plane, self._space, self._local_frame, self._poses]
        methods += [self._clusters] if thorough else []
        while self.missing.any():
            left = self.missing.sum()
            for method in methods:
                self.progress.check()
                method()
                if self.missing.sum() < left:
                    break
            else:
                break
        return self

    def _fill(self, values: np.ndarray, points: np.ndarray | slice = slice(None), first: int = 0) -> None:
        where = (points, slice(first, first + values.shape[1]))
        self.coordinates[where] = np.where(self.missing[where], values, self.coordinates[where])

    def _differences(self) -> None:
        for axis in np.flatnonzero(self.missing.any(axis=0)).tolist():
            values, group = self._along(axis)
            self._fill(np.where(group == 0, values, np.nan)[:, None], first=axis)

    def _along(self, axis: int) -> tuple[np.ndarray, np.ndarray]:
        steps = axis_steps(self.survey, axis, self.coordinates)
        return anchored(self.coordinates[:, axis], steps.start, steps.end, steps.value, STEP_TOLERANCE, self.progress)

    def _plane(self) -> None:
        self._pieces = []
        missing = self.missing & [True, True, False]
        if not missing.any():
            return
        survey = self.survey
        lines = survey.depends_on(np.repeat(missing.any(axis=1)[:, None], 3, axis=1))
        survey = survey.take(survey.with_sets(lines))
        lengths = horizontal_lengths(survey, *self._along(2))
        figure = Figure(len(missing), *horizontal_rays(survey), lengths, self.progress)
        known = self.coordinates[:, 1] + 1j * self.coordinates[:, 0]
        places, twofold, self._pieces = grow_plane(figure, known, self.progress)
        self._fill(rows_of(places))
        self.twofold.update({point: rows_of(np.array(pair)) for point, pair in twofold.items()})

    def _space(self) -> None:
        if not (self.survey.depends_on(self.missing) & (self.survey.kind == Kind.SLOPE)).any():
            return
        links = Trilateration(len(self.wanted), self.survey, axis_steps(self.survey, 2, self.coordinates))
        found, twofold = grow_space(links, self.coordinates, self.progress)
        self.twofold.update({point: np.array(pair) for point, pair in twofold.items()})
        if np.isnan(found[self.missing]).all():
            self._pieces += space_pieces(links, self.missing.any(axis=1), self.progress)
        self._fill(found)

    def _local_frame(self) -> None:
        """Take the largest piece as it stands, where no two known points could give it a place."""
        if not self._free or not self._pieces or not self.missing[:, :2].any():
            return
        self._free = False
        piece = max(self._pieces, key=lambda each: (len(each.points), each.scaled, -each.rows.shape[1]))
        known = np.isfinite(self.coordinates[:, :2]).any()
        found = search_pose(self.survey, self.coordinates, piece, self.progress) if piece.rows.shape[1] == 3 else None
        offsets = self.coordinates[piece.points, :2] - piece.rows[:, :2]
        if found is None and known and np.isnan(offsets).all():
            found = search_pose(self.survey, self.coordinates, piece, self.progress)
        if found is not None:
            if not found.free.any():
                return
            rows = found.solutions[0]
        else:
            rows = piece.rows + [next(iter(column[np.isfinite(column)]), 0.0) for column in offsets.T]
        if known and piece.oriented and piece.scaled and found is None:
            if piece.mirrored:
                return
        else:
            self.warnings += _frame_warnings(piece, bool(known))
        self._fill(rows, piece.points)

    def _poses(self) -> None:
        for piece in sorted(self._pieces, key=lambda each: -len(each.points)):
            if len(piece.points) > 2 and self._failures < PATIENCE and self.missing[piece.points].any():
                self._accept(search_pose(self.survey, self.coordinates, piece, self.progress))

    def _clusters(self) -> None:
        for survey, unknown in clusters(self.survey, self.missing):
            if self._failures < 2 * PATIENCE:
                self._accept(search_points(survey, self.coordinates, unknown, self.progress))

    def _accept(self, found: Found | None) -> None:
        """Place the points on which all solutions agree, and note those on which they differ."""
        if found is None:
            return
        left = self.missing.sum()
        best = found.solutions[0]
        apart = np.nan_to_num(np.abs(found.solutions - best)).max(axis=2)
        split = (apart.max(axis=0) > 0.05) & ~found.free
        sure = ~split & ~found.free
        self._fill(best[sure], found.points[sure])
        for each in np.flatnonzero(split):
            self.twofold[int(found.points[each])] = found.solutions[[0, apart[:, each].argmax()], each]
        self._failures += self.missing.sum() == left


def _frame_warnings(piece: Piece, known: bool) -> list[str]:
    if not known:
        warnings = [tr("No point has a position, so the coordinates are in a local frame.")]
    elif not piece.oriented:
        warnings = [
            tr(
                "Only one point has a position and nothing orients the network, so the coordinates are in a local frame about that point."
            )
        ]
    else:
        warnings = []
    if not piece.scaled:
        warnings.append(tr("No length gives the network a scale, so the scale of its local frame is arbitrary."))
    if piece.mirrored:
        warnings.append(
            tr(
                "The observations fit the network's mirror image as well, so it may be mirrored. Give approximate coordinates for three points, or four in space."
            )
        )
    return warnings
