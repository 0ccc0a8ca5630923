"""Trigpoint designs, adjusts and judges geodetic control networks.

The names in `__all__` are the public Python API. Importing them loads neither QGIS nor numpy.
"""

from __future__ import annotations

from typing import Any

from .core.api import Outcome, run
from .core.errors import TrigpointError

__version__ = "0.1.0"
__all__ = ["Outcome", "TrigpointError", "__version__", "run"]


def classFactory(iface: Any) -> Any:
    """QGIS's entry to the plugin."""
    from .plugin.main import TrigpointPlugin

    return TrigpointPlugin(iface)
