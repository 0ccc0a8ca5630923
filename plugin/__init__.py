"""The QGIS side: the Processing provider, layers in and out, and styles."""
