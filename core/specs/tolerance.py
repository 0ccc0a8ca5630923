"""The job `tolerance`."""

from __future__ import annotations

from dataclasses import dataclass

from ..language import mark
from . import common
from .job import Figure, Job
from .option import option

#: The strict and the lenient end of each range of construction tolerances, in mm (Dąbrowski, section 2).
TOLERANCE_RANGES = {"frames": (3.0, 7.0), "anchors": (5.0, 10.0), "girders": (5.0, 20.0), "floors": (2.0, 10.0)}


@dataclass(frozen=True)
class Tolerance:
    """The construction tolerance, and the points that setting out will use."""

    HEADING = mark("Construction tolerance")

    tolerance: float | None = option(
        "number", None, mark("Construction tolerance (mm)"), mark("Half of it is the control's share."), advanced=False
    )
    tolerance_preset: str | None = option(
        "choice",
        None,
        mark("Or a usual tolerance"),
        mark(
            "The strict end of a range. frames: axes of frames, 3 to 7 mm. anchors: bolts and columns, 5 to 10 mm. "
            "girders: their spacing, 5 to 20 mm. floors: heights of foundations and floors, 2 to 10 mm."
        ),
        choices=tuple(TOLERANCE_RANGES),
        advanced=False,
    )
    use: tuple[str, ...] = option(
        "names", (), mark("Points in use"), mark("Names, separated by commas. If empty, all."), advanced=False
    )

    @property
    def millimetres(self) -> float | None:
        """The tolerance that was given, else the preset's."""
        return self.tolerance or (TOLERANCE_RANGES[self.tolerance_preset][0] if self.tolerance_preset else None)


TOLERANCE_FIGURES = (
    Figure("global_inaccuracy", mark("Global inaccuracy R_G (mm)")),
    Figure("smallest_tolerance", mark("Smallest tolerance by R_G; in levelling, by the limit standard deviation (mm)")),
    Figure("servable_tolerance", mark("Smallest tolerance that meets every criterion (mm)")),
    Figure("limit_factor", mark("Factor for limit standard deviations")),
    Figure("largest_limit_sd", mark("Largest limit standard deviation of a new point in use (mm)")),
)

TOLERANCE = Job(
    command="tolerance",
    module="tolerance",
    title=mark("Check against a tolerance"),
    description=mark(
        "Says whether the network is good enough to set out to a construction tolerance, and which is the smallest "
        "that it can serve. Takes measurements, a plan, or without observations a covariance table as a finished "
        "solution."
    ),
    inputs=(common.POINTS, common.OPTIONAL_OBSERVATIONS, common.COVARIANCE, common.KNOWN),
    groups=(Tolerance, common.Stored, common.DatumChoice, *common.ADJUSTING),
    outputs=common.SOLUTION_OUTPUTS,
    figures=(*common.SOLUTION_FIGURES, *TOLERANCE_FIGURES),
)
