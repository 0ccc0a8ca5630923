"""trigpoint:import."""

from ...core.language import mark
from ...core.specs.exchange import IMPORT
from .base import JobAlgorithm


class ImportAlgorithm(JobAlgorithm):
    """Turns another program's file into layers."""

    job = IMPORT
    keywords = mark("gama,gkf,xml,leica,gsi,total station,field file")
    judges = False
