"""The solver and its jobs. Nothing here imports QGIS or Qt."""
