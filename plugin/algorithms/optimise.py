"""trigpoint:optimise."""

from ...core.language import mark
from ...core.specs.optimise import OPTIMISE
from .base import JobAlgorithm


class OptimiseAlgorithm(JobAlgorithm):
    """Finds the cheapest plan."""

    job = OPTIMISE
    keywords = mark("design,optimize,optimisation,planning,cost,instrument")
