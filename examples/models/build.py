"""Write the two example models. Run it in QGIS's Python, with Trigpoint's provider loaded."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
)
from qgis.PyQt.QtCore import QPointF

Source = QgsProcessingModelChildParameterSource
_PITCH = 130


def _table(name: str, label: str, optional: bool = False) -> Any:
    return QgsProcessingParameterFeatureSource(name, label, [QgsProcessing.SourceType.TypeVector], optional=optional)


def _number(name: str, label: str, default: float) -> Any:
    return QgsProcessingParameterNumber(name, label, QgsProcessingParameterNumber.Type.Double, default)


def _model(title: str, *parameters: Any) -> QgsProcessingModelAlgorithm:
    model = QgsProcessingModelAlgorithm(title, "Trigpoint")
    for place, parameter in enumerate(parameters):
        box = QgsProcessingModelParameter(parameter.name())
        box.setPosition(QPointF(130, 50 + 70 * place))
        model.addModelParameter(parameter, box)
    model.setParameterOrder([parameter.name() for parameter in parameters])
    return model


def _step(model: Any, name: str, algorithm: str, title: str, sources: dict[str, Any], outputs: dict[str, str]) -> None:
    """Add a step. A source is a parameter of the model, `step.OUTPUT`, or a value that is no text."""
    step = QgsProcessingModelChildAlgorithm(f"trigpoint:{algorithm}")
    place = len(model.childAlgorithms())
    step.setChildId(name)
    step.setDescription(title)
    step.setPosition(QPointF(420 + _PITCH * place, 110 + 140 * place))
    # The designer marks a step as invalid unless it states every parameter that has a default.
    for each in step.algorithm().parameterDefinitions():
        if each.defaultValue() is not None and not each.isDestination():
            step.addParameterSources(each.name(), [Source.fromStaticValue(each.defaultValue())])
    for parameter, source in sources.items():
        if not isinstance(source, str):
            link = Source.fromStaticValue(source)
        else:
            link = Source.fromChildOutput(*source.split(".")) if "." in source else Source.fromModelParameter(source)
        step.addParameterSources(parameter, [link])
    results = {}
    for row, (output, label) in enumerate(outputs.items()):
        results[label] = QgsProcessingModelOutput(label, label)
        results[label].setChildId(name)
        results[label].setChildOutputName(output)
        results[label].setPosition(step.position() + QPointF(240, 40 + 45 * row))
    step.setModelOutputs(results)
    model.addChildAlgorithm(step)
    model.updateDestinationParameters()


def _finished(step: str) -> dict[str, str]:
    """Return the sources that hand a step's result on as a finished solution."""
    return {"POINTS": f"{step}.ADJUSTED", "COVARIANCE": f"{step}.OUTPUT_COVARIANCE", "DOF": f"{step}.DOF"}


def two_networks() -> QgsProcessingModelAlgorithm:
    """Base network, its covariance, second network, tolerance check. It stops at a criterion that is not met."""
    model = _model(
        "Two networks and a tolerance",
        _table("base_points", "Base network: points"),
        _table("base_observations", "Base network: observations"),
        _table("base_covariance", "Base network: covariance of its control", optional=True),
        _table("points", "Second network: points"),
        _table("observations", "Second network: observations"),
        _number("tolerance", "Construction tolerance (mm)", 10),
    )
    base = {name: f"base_{name.lower()}" for name in ("POINTS", "OBSERVATIONS", "COVARIANCE")}
    _step(model, "base", "adjust", "Adjust the base network", {**base, "STRICT": True}, {})
    second = {"POINTS": "points", "OBSERVATIONS": "observations", "STRICT": True}
    control = {"KNOWN": "base.ADJUSTED", "COVARIANCE": "base.OUTPUT_COVARIANCE"}
    _step(model, "second", "adjust", "Adjust the second network", {**second, **control}, {})
    check = {**_finished("second"), "TOLERANCE": "tolerance", "STRICT": True}
    outputs = {"ADJUSTED": "Adjusted points", "ELLIPSES": "Error ellipses", "CRITERIA": "Criteria", "REPORT": "Report"}
    _step(model, "check", "tolerance", "Check against the tolerance", check, outputs)
    return model


def tie_and_relative() -> QgsProcessingModelAlgorithm:
    """Tie, then relative precision."""
    model = _model(
        "Tie and relative precision",
        _table("points", "Points"),
        _table("tie_observations", "Tie observations"),
        _table("observations", "Observations of the local network"),
        _table("covariance", "Covariance of the national points", optional=True),
        _number("limit_mm", "Limit for pairs (mm)", 5),
        _number("limit_ppm", "Limit for pairs (ppm)", 10),
    )
    tie = {name: name.lower() for name in ("POINTS", "TIE_OBSERVATIONS", "OBSERVATIONS", "COVARIANCE")}
    _step(model, "tie", "tie", "Tie to national control", tie, {"ADJUSTED": "Adjusted points"})
    limits = {**_finished("tie"), "LIMIT_MM": "limit_mm", "LIMIT_PPM": "limit_ppm"}
    outputs = {"PAIR_PRECISION": "Pairs", "CRITERIA": "Criteria", "REPORT": "Report"}
    _step(model, "relative", "relative", "Relative precision", limits, outputs)
    return model


if __name__ == "__main__":
    for build in (two_networks, tie_and_relative):
        build().toFile(str(Path(__file__).with_name(f"{build.__name__}.model3")))
