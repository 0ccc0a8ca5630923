"""trigpoint:export."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterFileDestination

from ...core.language import mark, tr
from ...core.specs.exchange import EXPORT, GAMA_FILE
from .base import JobAlgorithm
from .parameters import described

if TYPE_CHECKING:
    from ...core.results.result import Result

OUTPUT = "OUTPUT"


class ExportAlgorithm(JobAlgorithm):
    """Writes a network for GNU Gama."""

    job = EXPORT
    keywords = mark("gama,gkf,xml")
    judges = False

    def extra_parameters(self) -> list[Any]:
        output = QgsProcessingParameterFileDestination(OUTPUT, tr("Gama XML file"), tr("Gama XML (*.gkf *.xml)"))
        return [described(output, tr("The input file for gama-local, in metres and gon, with x north and y east."))]

    def document(self, parameter: str, result: Result) -> str:
        return result.files[GAMA_FILE]
