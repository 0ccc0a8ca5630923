"""trigpoint:adjust."""

from ...core.language import mark
from ...core.specs.adjust import ADJUST
from .base import JobAlgorithm


class AdjustAlgorithm(JobAlgorithm):
    """Adjusts a network."""

    job = ADJUST
    keywords = mark("least squares,adjustment,levelling,traverse,error ellipse,residuals")
