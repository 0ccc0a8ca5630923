"""trigpoint:import."""

from typing import Any

from ...core.language import mark, tr
from ...core.specs.exchange import IMPORT
from .base import JobAlgorithm
from .parameters import CRS, set_advanced


class ImportAlgorithm(JobAlgorithm):
    """Turns another program's file into layers."""

    job = IMPORT
    keywords = mark("gama,gkf,xml,leica,gsi,total station,field file")
    judges = False

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        # Neither format names its CRS, so here it is a main parameter.
        crs = self.parameterDefinition(CRS)
        crs.setDescription(tr("CRS of the file's coordinates"))
        set_advanced(crs, False)
