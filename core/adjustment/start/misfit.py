"""How far trial coordinates miss the observations, for many trials at once."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...network.kinds import TYPES, Kind
from ...network.units import wrap
from .survey import Survey


class Misfit:
    """Takes (trials, points, 3) coordinates to (trials, observations) misses, with each set of directions oriented."""

    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.kinds = [
            (Kind(code), np.flatnonzero(survey.kind == code)) for code in np.flatnonzero(np.bincount(survey.kind))
        ]
        self.directions = np.flatnonzero(survey.kind == Kind.DIRECTION)
        labels, self.set = np.unique(survey.set[self.directions], return_inverse=True)
        self.sets, count = len(labels), len(self.set)
        self._totals = sparse.csr_matrix((np.ones(count), (self.set, np.arange(count))), shape=(self.sets, count))

    def __call__(self, coordinates: np.ndarray, robust: bool = False) -> np.ndarray:
        """Return the misses in metres and radians. If `robust`, a set is oriented by the directions that agree."""
        survey, trials = self.survey, len(coordinates)
        miss = np.empty((trials, len(survey)))
        for kind, rows in self.kinds:
            ends = [
                coordinates[:, end[rows]] for end in (survey.station, survey.target, survey.back)[: TYPES[kind].ends]
            ]
            ends[-1][:, :, 2] += survey.lift[rows]
            with np.errstate(all="ignore"):
                value = TYPES[kind].equation(*(end.reshape(-1, 3) for end in ends))[0].reshape(trials, -1)
            miss[:, rows] = wrap(value - survey.value[rows]) if TYPES[kind].angular else value - survey.value[rows]
        if self.sets:
            raw = miss[:, self.directions]
            phasors = np.exp(1j * raw)
            for _ in range(4 if robust else 1):
                turned = wrap(raw - np.angle(self._totals @ phasors.T).T[:, self.set])
                if not robust or np.abs(turned).max() < 0.01:
                    break
                # The slight slope decides a set that is evenly split.
                phasors *= (1 + np.arange(len(self.set)) % 7 / 50) / (1e-3 + turned**2) ** 2
            miss[:, self.directions] = turned
        return miss
