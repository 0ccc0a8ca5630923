"""Quantiles, from scipy.special, which loads much faster than scipy.stats. `dof` may be infinite."""

from __future__ import annotations

import math

from scipy import special


def normal(probability: float) -> float:
    """The standard normal quantile."""
    return float(special.ndtri(probability))


def chi_square(probability: float, dof: float) -> float:
    """The χ² value below which that share lies."""
    return float(special.chdtri(dof, 1 - probability))


def student(probability: float, dof: float) -> float:
    """Student's t quantile."""
    return normal(probability) if math.isinf(dof) else float(special.stdtrit(dof, probability))


def fisher(probability: float, numerator: float, dof: float) -> float:
    """The F quantile."""
    if math.isinf(dof):
        return chi_square(probability, numerator) / numerator
    return float(special.fdtri(numerator, dof, probability))


def tau(probability: float, dof: int) -> float:
    """Pope's τ quantile. With one degree of freedom every τ is ±1, so nothing can be tested."""
    if dof < 2:
        return math.nan
    t = student(probability, dof - 1)
    return t * math.sqrt(dof / (dof - 1 + t * t))


def detectable_shift(significance: float, power: float) -> float:
    """Baarda's δ₀: the bias, in standard deviations, that a two-sided test finds with that power."""
    return normal(1 - significance / 2) + normal(power)


def noncentrality(confidence: float, power: float, dimensions: int, dof: float) -> float:
    """The λ at which an F test in that many dimensions rejects with that power."""
    critical = fisher(confidence, dimensions, dof)
    if power <= 1 - confidence:
        return 0.0
    if math.isinf(dof):
        return float(special.chndtrinc(critical * dimensions, dimensions, 1 - power))
    return float(special.ncfdtrinc(dimensions, dof, 1 - power, critical))
