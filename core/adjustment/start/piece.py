"""A part of the network whose shape is known, but not its place."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np


class Piece(NamedTuple):
    """`rows` are local coordinates of the `points`: two each in the plane, three in space.

    They are in metres if `scaled`, and turned to north if `oriented`. If `mirrored`, the mirror image is as good.
    """

    points: np.ndarray
    rows: np.ndarray
    scaled: bool = True
    oriented: bool = False
    mirrored: bool = True
