"""What the user gave, as opposed to what Processing would fill in."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
)

from ..compat import is_null


def given(value: Any, context: QgsProcessingContext) -> Any:
    """Return a parameter's plain value, with expressions evaluated, or None where it is absent, NULL or empty."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    elif isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    return None if is_null(value) or (isinstance(value, str) and not value.strip()) else value
