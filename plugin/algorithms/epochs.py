"""trigpoint:epochs."""

from ...core.language import mark
from ...core.specs.epochs import EPOCHS
from .base import JobAlgorithm


class EpochsAlgorithm(JobAlgorithm):
    """Compares two epochs."""

    job = EPOCHS
    keywords = mark("deformation,monitoring,displacement,congruence,settlement")
