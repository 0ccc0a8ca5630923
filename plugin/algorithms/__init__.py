"""The Processing algorithms. A new one is a subclass of `JobAlgorithm` in its own file, listed here."""

from .adjust import AdjustAlgorithm
from .exporting import ExportAlgorithm
from .importing import ImportAlgorithm

ALGORITHMS = (AdjustAlgorithm, ImportAlgorithm, ExportAlgorithm)
