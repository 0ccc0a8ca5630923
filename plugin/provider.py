"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithms import ALGORITHMS
from .dependencies import missing_packages_message
from .icon import ICON_PATH


class TrigpointProvider(QgsProcessingProvider):
    """Offers one algorithm for each job."""

    def id(self) -> str:
        return "trigpoint"

    def name(self) -> str:
        return "Trigpoint"

    def icon(self) -> QIcon:
        return QIcon(ICON_PATH)

    def svgIconPath(self) -> str:
        return ICON_PATH

    def warningMessage(self) -> str:
        return missing_packages_message()

    def supportsNonFileBasedOutput(self) -> bool:
        return True

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
