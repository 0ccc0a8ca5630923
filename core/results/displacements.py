"""The table of displacements, with its arrows and confidence ellipses."""

from __future__ import annotations

import numpy as np

from ..adjustment.ellipses import Ellipses
from ..monitoring.displacements import Displacements, PointTests
from ..monitoring.epochs import Comparison
from ..network.kinds import AXES
from .points import coordinate, ellipse_columns, ellipse_layer, millimetres
from .table import Column, ResultTable

#: An arrow this many times the usual size would leave the map, or shrink all others to nothing.
_OFF_THE_MAP = 100


class DisplacementTables:
    """Confidence regions lie around the first epoch's positions, so a point moved where its arrow leaves its own."""

    def __init__(self, comparison: Comparison, moves: Displacements, tests: PointTests, variance: float) -> None:
        self._comparison, self._tests, self._network = comparison, tests, comparison.first.solution.network
        self.plane = comparison.first.coordinates[:, :2]
        self.vector = np.where(moves.compared, moves.vector, np.nan)
        both = moves.compared[:, :, None] & moves.compared[:, None, :]
        covariance = np.where(both, variance * moves.cofactors, np.nan)
        self.sd = np.sqrt(np.maximum(np.einsum("kii->ki", covariance), 0))
        self.ellipses = Ellipses.of(covariance * np.nan_to_num(tests.factor)[:, None, None] ** 2)
        sizes = np.fmax(np.sqrt(np.nansum(self.vector**2, axis=1)), self.ellipses.a)
        usual = max(float(np.median(sizes)), float(np.fmax.reduce(self.sd, axis=None)))
        #: The points that get no arrow, and how far the drawing of each other point reaches, in metres.
        self.far = sizes > _OFF_THE_MAP * usual
        self.sizes = np.where(self.far, np.nan, sizes)

    def points(self, stable: np.ndarray) -> ResultTable:
        """Return one row for each point that both epochs have."""
        comparison, tests, units = self._comparison, self._tests, self._network.units
        role = np.select(
            [~comparison.compared.any(axis=1), stable, comparison.reference], ["fixed", "stable", "unstable"], "object"
        )
        region = ellipse_columns(self.ellipses, units)
        columns = {
            "id": Column(comparison.names),
            "role": Column(role.tolist()),
            **{f"d{axis}": millimetres(self.vector[:, k]) for k, axis in enumerate(AXES)},
            "length": millimetres(np.sqrt(np.nansum(self.vector**2, axis=1))),
            "moved": Column(tests.moved),
            "statistic": Column(tests.statistic),
            "critical": Column(tests.critical),
            "detectable": millimetres(tests.detectable),
            **region,
            "dh_limit": millimetres(tests.factor * self.sd[:, 2]),
            "factor": Column(tests.factor),
            **{f"sd_d{axis}": millimetres(self.sd[:, k]) for k, axis in enumerate(AXES)},
            **{axis: coordinate(comparison.first.coordinates[:, k], units) for k, axis in enumerate(AXES)},
        }
        return ResultTable(columns, self._network.grid.to_layer(self.plane))

    def tips(self, scale: float) -> dict[str, np.ndarray]:
        """Return the ends of the enlarged arrows: in the plane, and for heights, where up is drawn to the north."""
        arrows = np.where(self.far[:, None], np.nan, scale * self.vector)
        return {"plane": self.plane + arrows[:, :2], "height": self.plane + arrows[:, 2:] * [0, 1]}

    def drawings(self, points: ResultTable, scale: float) -> dict[str, ResultTable]:
        """Return the layers of arrows and ellipses."""
        labels, to_layer = points.select("id", "moved", "de", "dn", "dh"), self._network.grid.to_layer
        tips = self.tips(scale)
        arrows = labels.take(np.tile(np.arange(len(points)), 2)).extend(
            part=Column([part for part in tips for _ in range(len(points))]),
            scale=Column(np.full(2 * len(points), scale), 0, 0),
        )
        lines = np.stack([np.vstack([self.plane] * 2), np.vstack(list(tips.values()))], axis=1)
        drawn = np.flatnonzero(np.abs(lines[:, 1] - lines[:, 0]).sum(axis=1) > 0)
        ellipses = ellipse_layer(labels.select("id", "moved").columns, self.ellipses, self.plane, scale, self._network)
        return {
            "displacement_arrows": ResultTable(arrows.columns, to_layer(lines)).take(drawn),
            "displacement_ellipses": ellipses,
        }
