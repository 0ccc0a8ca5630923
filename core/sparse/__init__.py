"""Sparse Cholesky factorisation of symmetric semi-definite matrices, with selected entries of the inverse.

`analyse` orders a pattern once. `Analysis.factor` then factors any matrix that fits the pattern.
"""

from .analysis import Analysis, analyse
from .factor import Factor

__all__ = ["Analysis", "Factor", "analyse"]
