"""The datum defect: the movements of the whole network that no observation and no known point can see."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..language import mark
from ..network.kinds import Kind
from ..network.model import Network
from .equations import Equations
from .unknowns import Unknowns

POSITION, HEIGHT, ROTATION, SCALE, TILT = (
    mark("position"),
    mark("height"),
    mark("rotation"),
    mark("scale"),
    mark("tilt"),
)
_NAMES = np.array([POSITION, POSITION, HEIGHT, ROTATION, SCALE, TILT, TILT])
_SHIFTS = 3
#: Movements are of order 1 across the network. Rounding leaves 1e-13; one 1 m line in 100 km gives 1e-5.
_UNSEEN = 1e-9


@dataclass(frozen=True)
class Defect:
    """`basis` is (unknowns, defect), and `names` says what it leaves undefined."""

    basis: np.ndarray
    names: tuple[str, ...] = ()

    def __len__(self) -> int:
        return self.basis.shape[1]


def find_defect(
    network: Network, unknowns: Unknowns, equations: Equations, coordinates: np.ndarray, slots: np.ndarray
) -> Defect:
    """Try every similarity movement on the fixed coordinates, and then on the linearised observations."""
    observed = network.observed
    movements, names, turn = similarity_movements(network, coordinates, observed)
    kept = independent_columns(movements[observed])
    movements, turn, names = movements[:, :, kept], turn[kept], names[kept]
    mixes = null_space(movements[observed & ~unknowns.free])
    if mixes.shape[1]:
        by_unknown = np.vstack([movements[unknowns.free], np.tile(turn, (len(unknowns.sets), 1))])
        size = np.abs(slots[:, :-1]).max(axis=1, keepdims=True)
        mixes = mixes @ null_space(equations.matrix(slots / np.where(size > 0, size, 1)) @ (by_unknown @ mixes))
    if not mixes.shape[1]:
        return Defect(np.zeros((len(unknowns), 0)))
    # A turn about a fixed point shifts the centre too, so a shift counts only where it is free by itself.
    share = np.einsum("ij,ij->i", mixes, mixes)
    undefined = np.where(np.array(kept) < _SHIFTS, share > 1 - 1e-6, share > 1e-6)
    return Defect(by_unknown @ mixes, tuple(dict.fromkeys(names[undefined].tolist())) or (POSITION,))


def independent_columns(matrix: np.ndarray) -> list[int]:
    """Return the columns that are not combinations of those before them."""
    basis, kept = np.zeros((len(matrix), 0)), []
    for k, column in enumerate(matrix.T):
        rest = column - basis @ (basis.T @ column)
        size = np.linalg.norm(rest)
        if size > 1e-7:
            basis = np.column_stack([basis, rest / size])
            kept.append(k)
    return kept


def similarity_movements(
    network: Network, coordinates: np.ndarray, observed: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return (points, 3, 7) displacements of these coordinates, their names, and what each adds to an orientation."""
    observations = network.observations
    known = np.where(observed, coordinates, 0.0)
    centred = np.where(observed, known - known.sum(axis=0) / np.maximum(observed.sum(axis=0), 1), 0.0)
    if not network.spatial:
        centred[:, 2] = 0
    radius = float(np.abs(centred).max()) or 1.0
    east, north, up = (centred / radius).T
    movements = np.zeros((len(east), 3, len(_NAMES)))
    movements[:, :, :_SHIFTS] = np.eye(3)
    movements[:, 0, 3], movements[:, 1, 3] = north, -east
    movements[:, :, 4] = centred / radius
    if (observations.enabled & (observations.kind == Kind.SLOPE)).any():
        movements[:, 0, 5], movements[:, 2, 5] = up, -east
        movements[:, 1, 6], movements[:, 2, 6] = up, -north
    return movements, _NAMES, np.where(_NAMES == ROTATION, 1 / radius, 0.0)


def null_space(matrix: np.ndarray) -> np.ndarray:
    """Return, as columns, the mixes of the matrix's columns that vanish."""
    if not len(matrix):
        return np.eye(matrix.shape[1])
    _, sizes, vectors = np.linalg.svd(np.linalg.qr(matrix, mode="r"))
    return vectors[int((sizes > _UNSEEN).sum()) :].T
