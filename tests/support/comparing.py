"""Comparing layers."""

import pytest

from trigpoint.plugin.field_names import stored_names

from .layers import opened, records_of


def assert_same_features(stored, in_memory):
    """Hold a stored layer to a memory layer, in every cell and vertex."""
    layer, expected = opened(stored), records_of(in_memory)
    fields = in_memory.fields().names()
    names = dict(zip(fields, stored_names(fields, shapefile=".shp" in layer.source())))
    assert layer.featureCount() == len(expected) > 0
    for ours, theirs in zip(records_of(layer), expected):
        assert _vertices(ours) == _vertices(theirs)
        assert {key: _blank(ours[names[key]]) for key in fields} == {key: _same(theirs[key]) for key in fields}


def _vertices(record):
    return sorted((vertex.x(), vertex.y()) for vertex in record["shape"].vertices())


def _same(value):
    """dBase holds numbers as text, which GDAL parses to within a double's last bit."""
    return pytest.approx(value, rel=4e-16, abs=0) if isinstance(value, float) else _blank(value)


def _blank(value):
    """dBase cannot tell empty text from NULL."""
    return None if value == "" else value
