"""The inputs, options, outputs and figures that most jobs share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..design.instruments import BUILT_IN
from ..language import mark
from .job import Figure, Input, Output
from .option import build_group, option
from .reduction import REDUCTION_FIGURES, FieldData, Reduction


@dataclass(frozen=True)
class Reading:
    """How the input tables are to be understood."""

    angles: str = option(
        "choice",
        "gon",
        mark("Angle unit"),
        mark(
            "For input and output: gon, deg, dms (12-34-56.7) or dmmss (12.34567). "
            "Angular standard deviations are in cc under gon, else in arc seconds."
        ),
        choices=("gon", "deg", "dms", "dmmss"),
        advanced=False,
    )
    default_role: str = option(
        "choice",
        "new",
        mark("Role of points that have none"),
        mark("For points with coordinates and no role. A list of known points alone is fixed, or control."),
        choices=("new", "fixed", "control"),
    )
    length_unit: str = option(
        "choice",
        "crs",
        mark("Unit of measured lengths"),
        mark("The unit of the CRS (metres without one), metres, international feet or US survey feet."),
        choices=("crs", "m", "ft", "usft"),
    )
    xy: str | None = option(
        "choice",
        None,
        mark("Meaning of fields x and y"),
        mark("Where x and y point, if the points have such fields: en is x east and y north, ne is x north."),
        choices=("en", "ne", "sw", "ws", "es", "se", "nw", "wn"),
    )
    decimal: str | None = option(
        "choice",
        None,
        mark("Decimal mark"),
        mark("Needed only where a table leaves it in doubt whether 1,234 is a fraction or over a thousand."),
        choices=("comma", "point"),
    )
    encoding: str | None = option(
        "text",
        None,
        mark("Code page"),
        mark("Such as cp1250, for a file that is not in UTF-8 or UTF-16. A layer's is set in the layer's properties."),
    )
    snap: float = option(
        "number",
        0.1,
        mark("Snapping tolerance (m)"),
        mark("How far a line's end may lie from its point, where from or to is empty."),
        zero=True,
    )


@dataclass(frozen=True)
class Instrument:
    """The precision of observations whose `sd` is empty."""

    distance_sd: float | None = option(
        "number", None, mark("Distance precision (mm)"), mark("The constant part of mm + ppm."), zero=True
    )
    distance_ppm: float = option(
        "number", None, mark("Distance precision (ppm)"), mark("Added to the constant part."), if_empty=0.0, zero=True
    )
    direction_sd: float | None = option(
        "number",
        None,
        mark("Direction precision (cc or arc seconds)"),
        mark("Of one direction or azimuth. An angle has √2 times as much."),
    )
    zenith_sd: float | None = option(
        "number", None, mark("Zenith angle precision (cc or arc seconds)"), mark("If empty, that of a direction.")
    )
    centring: float = option(
        "number", None, mark("Centring (mm)"), mark("Of the instrument and the target, each."), if_empty=0.0, zero=True
    )
    levelling_sd: float | None = option(
        "number",
        None,
        mark("Levelling precision (mm per √km)"),
        mark("Uses the field length_km, else the distance between the points."),
    )
    setup_sd: float | None = option(
        "number", None, mark("Levelling precision (mm per set-up)"), mark("Uses the field setups.")
    )
    instrument: str | None = option(
        "choice",
        None,
        mark("Instrument"),
        mark(
            "A class of instrument, for observations without sd: a total station by its arc seconds, "
            "or a level by its mm per √km. A precision that is given takes the place of the class's."
        ),
        choices=tuple(BUILT_IN),
        advanced=False,
    )

    @staticmethod
    def implied(given: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, float]:
        """Return the figures of the chosen class, in the job's angle unit."""
        if "instrument" not in given:
            return {}
        return BUILT_IN[given["instrument"]].values(build_group(Reading, values).angles)


@dataclass(frozen=True)
class DatumChoice:
    """What holds the network in place."""

    datum: str = option(
        "choice",
        "roles",
        mark("Datum"),
        mark(
            "roles: as the points' roles say. free: inner constraints, with fixed and control points released. "
            "minimal: hold one point and one azimuth."
        ),
        choices=("roles", "free", "minimal"),
        advanced=False,
    )
    control: str = option(
        "choice",
        "full",
        mark("Model of the control points"),
        mark(
            "full: their whole covariance. diagonal: their variances. equal: one standard deviation for all. "
            "single: only the held point is control. exact: errorless."
        ),
        choices=("full", "diagonal", "equal", "single", "exact"),
    )
    control_sd: float | None = option(
        "number", None, mark("Control standard deviation (mm)"), mark("For the control model equal.")
    )
    hold: str | None = option(
        "text", None, mark("Held point"), mark("For the minimal datum and the control model single.")
    )
    toward: str | None = option(
        "text", None, mark("Held azimuth toward"), mark("The azimuth from the held point to this one is held.")
    )

    @property
    def released_axes(self) -> list[int]:
        """The axes on which a free or minimal datum lets the known points go."""
        return [0, 1, 2]


@dataclass(frozen=True)
class Statistics:
    """How results are scaled and tested."""

    sigma: str = option(
        "choice",
        "aposteriori",
        mark("Scale of the covariances"),
        mark(
            "aposteriori: the variance factor of all residuals and control shifts. "
            "observations: that of the residuals alone. apriori: 1."
        ),
        choices=("aposteriori", "observations", "apriori"),
    )
    confidence: float = option(
        "number", 0.95, mark("Confidence"), mark("Of the global test and the criteria."), above=0.5, below=1.0
    )
    test: str = option(
        "choice",
        "w",
        mark("Test for blunders"),
        mark("w: Baarda's, which trusts the stated precisions. tau: Pope's, which estimates their common scale."),
        choices=("w", "tau"),
    )
    significance: float = option(
        "number", 0.001, mark("Significance"), mark("The chance of flagging one good observation."), below=0.5
    )
    power: float = option(
        "number", 0.8, mark("Power"), mark("The chance of finding a minimal detectable bias."), above=0.1, below=1.0
    )


@dataclass(frozen=True)
class Solving:
    """How the iteration runs, and what is done about blunders."""

    blunders: str = option(
        "choice",
        "flag",
        mark("Treatment of blunders"),
        mark(
            "flag: keep every observation. snoop: leave out the worst outlier and adjust again, until none is left. "
            "huber: lower the weight of large residuals."
        ),
        choices=("flag", "snoop", "huber"),
    )
    reweight: bool = option(
        "flag", False, mark("Reweight groups"), mark("Scale each group by its variance component until all are 1.")
    )
    iterations: int = option(
        "integer", 50, mark("Most iterations"), mark("Without convergence by then, there is no result.")
    )


@dataclass(frozen=True)
class Presentation:
    """What the outputs hold, where that is a choice."""

    ellipse_scale: float | None = option(
        "number",
        None,
        mark("Enlargement of the ellipses"),
        mark("On the map and in the report. If empty, a round factor that suits the network."),
    )
    covariance_points: tuple[str, ...] = option(
        "names",
        (),
        mark("Points with full output covariance"),
        mark("Names, separated by commas. If empty, all points of a network of up to 200."),
    )


@dataclass(frozen=True)
class Stored:
    """A finished solution, given as its points and covariance table."""

    dof: int | None = option(
        "integer",
        None,
        mark("Degrees of freedom"),
        mark("Of the adjustment that gave the covariance table, where there are no observations."),
        zero=True,
    )


POINTS = Input("points", "points", mark("Points"), positional=True)
OBSERVATIONS = Input("observations", "observations", mark("Observations"), positional=True)
OPTIONAL_OBSERVATIONS = replace(OBSERVATIONS, optional=True)
COVARIANCE = Input("covariance", "covariance", mark("Covariance of the control points"), optional=True)
KNOWN = Input("known", "points", mark("Known points from an earlier adjustment"), optional=True, advanced=True)

#: The option groups of every job that adjusts measurements.
ADJUSTING = (Reading, Reduction, Instrument, FieldData, Statistics, Solving, Presentation)

ADJUSTED = Output("points", "ADJUSTED", mark("Adjusted points"), "point")
ELLIPSES = Output("ellipses", "ELLIPSES", mark("Error ellipses"), "polygon", file=False)
RESIDUALS = Output("observations", "RESIDUALS", mark("Observations and residuals"), "line")
OUTPUT_COVARIANCE = Output("covariance", "OUTPUT_COVARIANCE", mark("Covariance of the results"))
CRITERIA = Output("criteria", "CRITERIA", mark("Criteria"))
SOLUTION_OUTPUTS = (ADJUSTED, ELLIPSES, RESIDUALS, OUTPUT_COVARIANCE, CRITERIA)
#: For a job whose own layers matter more.
SIDE_OUTPUTS = (ADJUSTED, *(replace(each, default=False) for each in SOLUTION_OUTPUTS[1:-1]), CRITERIA)

VERDICT_FIGURES = (
    Figure("verdict", mark("Verdict: pass, fail or undecided"), text=True),
    Figure("headline", mark("Verdict in words"), text=True),
)
SOLUTION_FIGURES = (
    *VERDICT_FIGURES,
    Figure("dof", mark("Degrees of freedom")),
    Figure("defect", mark("Datum defect")),
    Figure("variance_factor", mark("Variance factor")),
    Figure("variance_factor_observations", mark("Variance factor of the observations alone")),
    Figure("sigma", mark("What scaled the covariances"), text=True),
    Figure("global_test", mark("Global test: pass, fail or undecided"), text=True),
    Figure("outliers", mark("Number of outliers")),
    Figure("iterations", mark("Iterations")),
    Figure("largest_semi_major", mark("Largest semi-major axis (mm)")),
    Figure("largest_sd_h", mark("Largest standard deviation of a height (mm)")),
    Figure("ellipse_scale", mark("Enlargement of the ellipses")),
    Figure("covariance", mark("Extent of the output covariance: full, chosen or blocks"), text=True),
    *REDUCTION_FIGURES,
)
#: The figures that a plan does not have.
MEASURED_FIGURES = ("variance_factor", "variance_factor_observations", "global_test", "outliers", "iterations")
