"""The direction of imports: ui → plugin → core."""

import ast
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
LIBRARIES = {"numpy", "scipy", "pyproj", "shapely"}


def imports(layer):
    """Yield each file of a layer with each module that it imports; our own start with a dot."""
    for path in sorted((ROOT / layer).rglob("*.py")):
        file = path.relative_to(ROOT)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((file.as_posix(), alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = ["", *file.parts[: -node.level]] if node.level else []
                base += [node.module] if node.module else []
                yield from ((file.as_posix(), ".".join([*base, alias.name])) for alias in node.names)


def users(layer, *modules):
    return {file for file, name in imports(layer) if any(f"{name}.".startswith(f"{each}.") for each in modules)}


def test_the_imports_are_seen():
    assert "plugin/provider.py" in users("plugin", "qgis.core")
    assert "plugin/algorithms/adjust.py" in users("plugin", ".core.specs")


def test_core_knows_nothing_of_qgis_or_the_layers_above():
    assert not users("core", "qgis", "processing", "osgeo", ".plugin", ".ui")


def test_plugin_imports_ui_only_to_start_it():
    assert users("plugin", ".ui") <= {"plugin/main.py"}


@pytest.mark.parametrize("layer", ["plugin", "ui"])
def test_nothing_in_qgis_imports_pyproj(layer):
    assert not users(layer, "pyproj")


@pytest.mark.parametrize("layer", ["core", "plugin", "ui"])
def test_only_what_qgis_ships_is_imported(layer):
    allowed = {"", "qgis", "processing", "osgeo", *LIBRARIES, *sys.stdlib_module_names}
    assert not {(file, name) for file, name in imports(layer) if name.split(".")[0] not in allowed}
    assert not users(layer, "scipy.stats", "pickle", ".tools", ".tests", ".examples")
