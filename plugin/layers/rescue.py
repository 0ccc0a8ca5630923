"""Loading the outputs of a cancelled background run, which Processing would throw away."""

from __future__ import annotations

from qgis.core import QgsProcessingContext, QgsProcessingUtils, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QCoreApplication, QObject, pyqtSignal, pyqtSlot

from ...core.specs.job import Output
from .arrival import Delivery

_waiting: list[_Courier] = []


def rescue(delivery: Delivery, context: QgsProcessingContext) -> None:
    """Take the layers that were to be loaded out of the worker's context, and hand them to the main thread."""
    main, layers = QCoreApplication.instance().thread(), {}
    # Looking among the project's layers from this thread can crash QGIS 3.22.
    context.setProject(None)
    for output, identifier in delivery.identifiers.items():
        if context.willLoadLayerOnCompletion(identifier):
            found = QgsProcessingUtils.mapLayerFromString(identifier, context)
            layer = None if found is None else context.takeResultLayer(found.id())
            if layer is not None:
                layer.setName(context.layerToLoadOnCompletionDetails(identifier).name)
                layer.moveToThread(main)
                layers[output] = layer
    context.setLayersToLoadOnCompletion({})
    courier = _Courier(delivery, layers)
    courier.moveToThread(main)
    _waiting.append(courier)
    courier.ready.emit()


class _Courier(QObject):
    ready = pyqtSignal()

    def __init__(self, delivery: Delivery, layers: dict[Output, QgsVectorLayer]) -> None:
        super().__init__()
        self._delivery, self._layers = delivery, layers
        self.ready.connect(self._arrive)

    @pyqtSlot()
    def _arrive(self) -> None:
        _waiting[:] = [each for each in _waiting if each._layers or each is self]
        layers, self._layers = self._layers, {}
        self._delivery.adopt(layers, QgsProject.instance())
