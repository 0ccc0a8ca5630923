"""Tell a singular matrix from a weak one, and sample its null space."""

from __future__ import annotations

from typing import Callable

import numpy as np

# What a solve fails to recover of a unit probe: about 1 if the matrix is singular, else cond · eps.
SINGULAR_ERROR = 1e-3
# One probe may all but miss the null space by chance; this many do not.
MIN_PROBES = 4
# A small entry is real if a second pass repeats it this closely.
REPEATABILITY = 1e-2
# Relative to the largest entry; anything less is noise even if it repeats.
NEGLIGIBLE = 1e-10


def sample_null_space(round_trip: Callable[[np.ndarray], np.ndarray], scale: np.ndarray, count: int) -> np.ndarray:
    """Return `count` random null vectors of N, or none if it is regular. `round_trip(w)` is solve(N w)."""
    roots = np.sqrt(scale)[:, None]

    def lost_part(scaled: np.ndarray) -> np.ndarray:
        return scaled - roots * round_trip(scaled / roots)

    samples = lost_part(np.random.default_rng(0).standard_normal((len(scale), max(count, MIN_PROBES))))
    if np.abs(samples).max(initial=0.0) <= SINGULAR_ERROR:
        return np.empty((len(scale), 0))
    samples[_noise_rows(samples, lost_part(samples))] = 0.0
    return samples[:, :count] / roots


def _noise_rows(samples: np.ndarray, repeated: np.ndarray) -> np.ndarray:
    """Mark the rows that hold only rounding errors.

    Size alone cannot decide: the noise along a weak corridor may exceed the true motion near a hinge.
    But a null vector is lost again in a second pass, whereas noise comes out differently.
    """
    sizes = np.abs(samples).max(axis=1)
    # A pivot that rounding kept from vanishing returns its null vector with an arbitrary factor.
    gains = (samples * repeated).sum(axis=0) / np.maximum((samples**2).sum(axis=0), np.finfo(float).tiny)
    repeats = np.abs(repeated - gains * samples).max(axis=1) <= REPEATABILITY * sizes
    return (sizes <= SINGULAR_ERROR) & ~(repeats & (sizes > NEGLIGIBLE * sizes.max()))
