"""A pytest plugin for what a conftest.py would do too late. pyproject.toml loads it ahead of pytest-qgis."""

import os

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


def pytest_collect_directory(path, parent):
    """pytest would import the checkout as a package by its folder's name, which fails where that holds a dot."""
    return pytest.Dir.from_parent(parent, path=path) if path == parent.config.rootpath else None
