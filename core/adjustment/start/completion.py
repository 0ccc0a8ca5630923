"""Places points in rounds: by differences, polar shots and intersections of rays."""

from __future__ import annotations

import numpy as np

from ...errors import UndeterminedError
from ...language import listing, tr
from ...network.kinds import Kind
from ...network.model import Network
from ...progress import Progress


def complete(network: Network, progress: Progress) -> tuple[np.ndarray, list[str]]:
    """Return the coordinates with the missing ones filled in, and warnings."""
    xyz = network.points.coordinates.copy()
    o = network.observations.take(np.flatnonzero(network.observations.enabled))
    s, t, v, kind = o.station, o.target, o.value, o.kind
    warnings = []
    for axis in range(3):
        rows = (kind == Kind.COORDINATE_E + axis) & np.isnan(xyz[s, axis])
        xyz[s[rows], axis] = v[rows]
    if network.planned:
        xyz[network.observed[:, 2] & np.isnan(xyz[:, 2]), 2] = 0.0
    elif network.observed[:, 2].any() and np.isnan(xyz[network.observed[:, 2], 2]).all():
        xyz[np.argmax(network.observed[:, 2]), 2] = 0.0
        warnings.append(tr("No point has a height, so the heights are local."))
    zenith = {(s[i], t[i]): v[i] for i in np.flatnonzero(kind == Kind.ZENITH)}
    length, rise = {}, []
    for i in range(len(o)):
        if kind[i] == Kind.DISTANCE:
            length[s[i], t[i]] = length[t[i], s[i]] = v[i]
        elif kind[i] == Kind.SLOPE and (s[i], t[i]) in zenith:
            length[s[i], t[i]] = length[t[i], s[i]] = v[i] * np.sin(zenith[s[i], t[i]])
            rise.append((s[i], t[i], 2, v[i] * np.cos(zenith[s[i], t[i]]) + o.hi[i] - o.ht[i]))
        elif kind[i] in (Kind.DH, Kind.VECTOR_E, Kind.VECTOR_N, Kind.VECTOR_H):
            rise.append((s[i], t[i], 2 if kind[i] == Kind.DH else kind[i] - Kind.VECTOR_E, v[i]))
    before = -1
    while before != np.isfinite(xyz).sum():
        progress.check()
        before = np.isfinite(xyz).sum()
        for a, b, axis, step in rise:
            if np.isnan(xyz[b, axis]):
                xyz[b, axis] = xyz[a, axis] + step
            elif np.isnan(xyz[a, axis]):
                xyz[a, axis] = xyz[b, axis] - step
        z = xyz[:, 1] + 1j * xyz[:, 0]
        zero = np.angle(z[t] - z[s]) - v
        zeros = {o.set[i]: zero[i] for i in np.flatnonzero((kind == Kind.DIRECTION) & np.isfinite(zero))}
        rays = [(s[i], t[i], v[i] + zeros.get(o.set[i], np.nan)) for i in np.flatnonzero(kind == Kind.DIRECTION)]
        for i in np.flatnonzero(kind == Kind.AZIMUTH):
            rays += [(s[i], t[i], v[i]), (t[i], s[i], v[i] + np.pi)]
        for i in np.flatnonzero(kind == Kind.ANGLE):
            rays.append((s[i], t[i], np.angle(z[o.back[i]] - z[s[i]]) + v[i]))
            rays.append((s[i], o.back[i], np.angle(z[t[i]] - z[s[i]]) - v[i]))
        first: dict[int, tuple[complex, complex]] = {}
        for a, b, azimuth in rays:
            if np.isfinite(z[b]) or np.isnan(z[a] + azimuth):
                continue
            along = np.exp(1j * azimuth)
            origin, other = first.setdefault(b, (z[a], along))
            if (a, b) in length:
                z[b] = z[a] + length[a, b] * along
            elif abs((along / other).imag) > 0.05:
                z[b] = z[a] + along * ((origin - z[a]) / other).imag / (along / other).imag
            if np.isfinite(z[b]):
                xyz[b, :2] = z[b].imag, z[b].real
    missing = network.points.names(np.flatnonzero((network.observed & np.isnan(xyz)).any(axis=1)))
    if missing:
        message = tr(
            "No start coordinates can be computed for {points}. Give approximate coordinates, or observe more.",
            points=listing(missing),
        )
        raise UndeterminedError(message, missing)
    return xyz, warnings
