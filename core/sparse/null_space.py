"""Tell a singular matrix from a weak one, and sample its null space.

Pivots cannot tell them apart, so random probes w, in scaled units, are sent through solve(N w).
What does not come back is about 1 along a null vector, and about cond · eps otherwise.
"""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.sparse import csr_matrix

# One probe may all but miss the null space by chance; this many do not.
MIN_PROBES = 4
# Between these two losses lie both long corridors and singular matrices whose roundings all lean one way.
REGULAR_LOSS = 1e-7
SINGULAR_LOSS = 0.05
# A row that loses this much is undetermined, whatever a second pass says.
EVIDENT_LOSS = 1e-3
# A smaller entry is real if a second pass repeats it this closely.
REPEATABILITY = 1e-2
# Relative to the largest entry; anything less is noise even if it repeats.
NEGLIGIBLE = 1e-10


def sample_null_space(
    matrix: csr_matrix, scale: np.ndarray, solve: Callable[[np.ndarray], np.ndarray], count: int
) -> np.ndarray:
    """Return `count` random null vectors of the matrix as columns, or none if it is regular."""
    roots = np.sqrt(scale)[:, None]

    def lost_part(scaled: np.ndarray) -> np.ndarray:
        return scaled - roots * solve(matrix @ (scaled / roots))

    samples = lost_part(np.random.default_rng(0).standard_normal((len(scale), max(count, MIN_PROBES))))
    loss = np.abs(samples).max(initial=0.0)
    if loss <= REGULAR_LOSS or (loss <= SINGULAR_LOSS and _is_resisted(matrix, scale, samples / roots)):
        return np.empty((len(scale), 0))
    samples /= min(loss, 1.0)
    samples[_noise_rows(samples, lost_part(samples))] = 0.0
    return samples[:, :count] / roots


def _is_resisted(matrix: csr_matrix, scale: np.ndarray, motions: np.ndarray) -> bool:
    """Tell whether xᵀ N x exceeds what rounding can produce, at one rounding for each entry of a row."""
    rounding = np.finfo(float).eps * np.diff(matrix.indptr) * scale
    return bool((motions * (matrix @ motions)).sum() > (rounding[:, None] * motions**2).sum())


def _noise_rows(samples: np.ndarray, repeated: np.ndarray) -> np.ndarray:
    """Mark the rows that hold only rounding errors.

    Size alone cannot decide: the noise along a weak corridor may exceed the true motion near a hinge.
    But a null vector is lost again in a second pass, whereas noise comes out differently.
    """
    sizes = np.abs(samples).max(axis=1)
    # A pivot that rounding kept from vanishing returns its null vector with an arbitrary factor.
    gains = (samples * repeated).sum(axis=0) / np.maximum((samples**2).sum(axis=0), np.finfo(float).tiny)
    expected = gains * samples
    repeats = np.abs(repeated - expected).max(axis=1) <= REPEATABILITY * np.abs(expected).max(axis=1)
    return (sizes <= EVIDENT_LOSS) & ~(repeats & (sizes > NEGLIGIBLE * sizes.max()))
