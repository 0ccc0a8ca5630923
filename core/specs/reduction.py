"""The options for field data: the reduction to the grid, and the wide forms of observations."""

from __future__ import annotations

from dataclasses import dataclass

from ..language import mark
from .job import Figure
from .option import option


@dataclass(frozen=True)
class Reduction:
    """How measurements on the ground relate to the grid. Heights are in the unit of the coordinates."""

    HEADING = mark("Reduction to the grid")

    reduce: str = option(
        "choice",
        "none",
        mark("Reduction to the grid"),
        mark(
            "none: the observations are already in the grid. grid: they are as measured on the ground, and are "
            "reduced for height, scale, meridian convergence, arc-to-chord, curvature and refraction."
        ),
        choices=("none", "grid"),
        advanced=False,
    )
    mean_height: float | None = option(
        "number",
        None,
        mark("Height of points without one"),
        mark("For reductions, in the unit of the coordinates. If empty, the mean of the other points, or else 0."),
        above=-40000.0,
        below=40000.0,
    )
    geoid_height: float = option(
        "number",
        0.0,
        mark("Geoid height"),
        mark("Added to every height to give the height above the ellipsoid. In the unit of the coordinates."),
        above=-40000.0,
        below=40000.0,
    )
    refraction: float = option(
        "number",
        0.13,
        mark("Coefficient of refraction"),
        mark("For the reduction of zenith angles."),
        above=-10.0,
        below=10.0,
    )
    distance_level: str = option(
        "choice",
        "mean",
        mark("Level of horizontal distances"),
        mark("Where a horizontal distance lies: at the mean height of its ends, at the station's, or at the target's."),
        choices=("mean", "station", "target"),
    )


@dataclass(frozen=True)
class FieldData:
    """How a total station's pointings and GNSS vectors are read and weighted."""

    HEADING = mark("Pointings and vectors")

    sd_is_slope: bool = option(
        "flag",
        False,
        mark("The field sd of pointings is the slope distance"),
        mark("Many total stations export it so. Everywhere else, sd is a standard deviation."),
    )
    vector_centring: float = option(
        "number", 0.0, mark("Vector centring (mm)"), mark("Of each antenna, in east and in north."), zero=True
    )
    vector_centring_h: float | None = option(
        "number",
        None,
        mark("Vector centring in height (mm)"),
        mark("Of each antenna's height. If empty, as in the plane."),
        zero=True,
    )
    vector_ppm: float = option(
        "number", 0.0, mark("Vector precision (ppm)"), mark("Of a vector's length, in east and in north."), zero=True
    )
    vector_ppm_h: float | None = option(
        "number", None, mark("Vector precision in height (ppm)"), mark("If empty, as in the plane."), zero=True
    )


REDUCTION_FIGURES = (
    Figure("scale_factor", mark("Mean scale factor of the projection")),
    Figure("height_factor", mark("Mean height factor")),
    Figure("combined_factor", mark("Mean combined factor, from the ground to the grid")),
    Figure("convergence", mark("Mean meridian convergence (gon or degrees)")),
)
