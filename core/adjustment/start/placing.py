"""One attempt to place every point: the cheap methods first, and a dearer one only when they are stuck."""

from __future__ import annotations

import numpy as np

from ...network.kinds import Kind
from ...progress import Progress
from .clusters import clusters
from .differences import anchored
from .figure import Figure
from .links import axis_steps, horizontal_lengths, horizontal_rays
from .local_frame import local_frame
from .piece import Piece
from .plane import grow_plane, rows_of
from .search import Found, search_points, search_pose
from .space import Trilateration, grow_space, space_pieces
from .survey import Survey

#: Differences along an axis are linear, so only a misclosure of metres is worth any work.
STEP_TOLERANCE = 1.0
#: Searches that may find nothing before the rest are given up.
PATIENCE = 12
#: A solution that fewer random starts lead to is too hard to find for a second one to be ruled out.
AGREEING_STARTS = 6


class Placing:
    """Fills the `wanted` coordinates. `twofold` holds two solutions for each point that was left for having them.

    A `bold` attempt takes a local frame even if observations elsewhere may contradict its turn, tilt or scale.
    `hesitated` says that this attempt passed over such a frame.
    """

    def __init__(
        self, survey: Survey, given: np.ndarray, wanted: np.ndarray, progress: Progress, bold: bool = False
    ) -> None:
        self.survey, self.wanted, self.progress, self.bold = survey, wanted, progress, bold
        self.hesitated = False
        self.coordinates = np.where(wanted, given, np.nan)
        self.twofold: dict[int, np.ndarray] = {}
        self.warnings: list[str] = []
        self._pieces: list[Piece] = []
        self.searches = self._failures = 0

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
            self.twofold.clear()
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
        positions = np.isfinite(self.coordinates[:, :2]).any(axis=1).sum()
        if positions > 1:
            return
        for piece in sorted(self._pieces, key=lambda each: (-len(each.points), each.rows.shape[1]))[:PATIENCE]:
            frame = local_frame(self.survey, self.coordinates, piece, self.progress)
            self.searches += piece.rows.shape[1] == 3
            if frame is None:
                return
            if frame.faithful or self.bold:
                self.warnings += frame.warnings
                self._fill(frame.rows, piece.points)
                return
            self.hesitated = True

    def _poses(self) -> None:
        for piece in sorted(self._pieces, key=lambda each: -len(each.points)):
            if len(piece.points) > 2 and self._failures < PATIENCE and self.missing[piece.points].any():
                self._accept(search_pose(self.survey, self.coordinates, piece, self.progress))

    def _clusters(self) -> None:
        for survey, unknown in clusters(self.survey, self.missing):
            if self._failures >= 2 * PATIENCE:
                return
            self._accept(search_points(survey, self.coordinates, unknown, self.progress))

    def _accept(self, found: Found | None) -> None:
        """Place the points on which all solutions agree, and note those on which they differ."""
        if found is None:
            return
        self.searches += 1
        left = self.missing.sum()
        best = found.solutions[0]
        apart = np.nan_to_num(np.abs(found.solutions - best)).max(axis=2)
        split = (apart.max(axis=0) > 0.05) & ~found.free
        sure = ~split & ~found.free & (len(found.solutions) >= AGREEING_STARTS)
        self._fill(best[sure], found.points[sure])
        for each in np.flatnonzero(split):
            self.twofold[int(found.points[each])] = found.solutions[[0, apart[:, each].argmax()], each]
        self._failures = self._failures + 1 if self.missing.sum() == left else 0
