"""The Processing algorithms. A new one is a subclass of `JobAlgorithm` in its own file, listed here."""

from .adjust import AdjustAlgorithm

ALGORITHMS = (AdjustAlgorithm,)
