"""trigpoint:comparedatums."""

from ...core.language import mark
from ...core.specs.compare_datums import COMPARE_DATUMS
from .base import JobAlgorithm


class CompareDatumsAlgorithm(JobAlgorithm):
    """Compares the models of the control."""

    job = COMPARE_DATUMS
    keywords = mark("datum,benchmark,covariance,free network")
