"""Getting a network ready for the solver: its corrections, and what a user must know of them."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ..errors import TrigpointError
from ..language import listing, tr
from ..network.kinds import Kind
from ..network.model import Network, Observations
from ..network.units import MM
from ..specs.reduction import Reduction
from .corrections import LENGTHS, ON_THE_GROUND, Corrections, Site, baselines_of
from .frames import Frames, projection_of
from .heights import assumed_height, without_height

#: The solver takes derivatives and precisions in the grid, so they are off by as much as the scale is.
_LARGEST_DISTORTION = 0.02
#: A systematic error matters from this share of a standard deviation.
_MATTERS = 0.5
#: How far an assumed height may be off, in metres: at the least, and where no point has a height.
_LEAST_DOUBT, _BLIND_DOUBT = 50.0, 1000.0


def roughly_reduced(network: Network, options: Reduction) -> Network:
    """Return the network with azimuths and lengths reduced by the factors at its centre, for start coordinates."""
    given, rows = network.points.coordinates, network.observations
    placed = ~np.isnan(given[:, 0])
    if options.reduce == "none" or not placed.any() or not (network.observed & np.isnan(given)).any():
        return network
    frames = Frames(network.grid, np.median(given[placed, :2], axis=0)[None])
    if np.isnan(frames.stretch).any():
        return network
    height = assumed_height(network, given[:, 2], options) + options.geoid_height * network.grid.unit
    scale = np.sqrt(abs(np.linalg.det(frames.stretch[0]))) / (1 + height / frames.radius)
    value = np.where(np.isin(rows.kind, LENGTHS), rows.value * scale, rows.value)
    return network.with_observations(value=value - frames.convergence[0] * (rows.kind == Kind.AZIMUTH))


def with_corrections(network: Network, start: np.ndarray, options: Reduction) -> Network:
    """Return the network with the corrections that the solver is to apply, after checking that they make sense."""
    every = network.observations
    on_ground = every.enabled & np.isin(every.kind, ON_THE_GROUND)
    turned = every.enabled & ~np.isnan(baselines_of(network, every)[:, 0])
    if options.reduce == "grid":
        projection_of(network.grid)
    elif network.grid.projection is not None and not network.planned:
        network = network.warn(*_unreduced(network, np.flatnonzero(on_ground), start, options))
    corrected = turned | (on_ground & (options.reduce == "grid"))
    if not corrected.any():
        return replace(network, curvature=None)
    rows = every.take(np.flatnonzero(corrected))
    site = Site(network, rows, start, options)
    _check_place(network, site)
    if options.mean_height is None and not network.planned:
        network = network.warn(*_missing_heights(network, rows, site))
    return replace(network, curvature=partial(Corrections, options))


def _check_place(network: Network, site: Site) -> None:
    crs = network.grid.name
    if np.isnan(network.points.coordinates[:, 0]).all():
        raise TrigpointError(
            tr("No point has a position, so the network's place in {crs} is unknown. Give e and n of one.", crs=crs)
        )
    points = np.flatnonzero(site.touched)
    stretch = np.nan_to_num(site.frames.stretch[points])
    distortion = np.abs(np.linalg.svd(stretch, compute_uv=False) - 1).max(axis=1)
    far = points[(distortion > _LARGEST_DISTORTION) | (np.linalg.det(stretch) <= 0)]
    if len(far):
        raise TrigpointError(
            tr(
                "At {points}, {crs} is undefined, mirrored, or distorts lengths by over {percent:g} %. "
                "Check the CRS, the unit and the order of east and north, or use a CRS made for surveys in this area.",
                points=listing(network.points.names(far)),
                crs=crs,
                percent=100 * _LARGEST_DISTORTION,
            )
        )


def _missing_heights(network: Network, rows: Observations, site: Site) -> list[str]:
    heights = site.coordinates[:, 2]
    lacking = without_height(network, heights)
    doubt = _BLIND_DOUBT if lacking.all() else max(float(np.ptp(heights[~lacking])), _LEAST_DOUBT)
    length = np.hypot(*(site.coordinates[rows.target, :2] - site.coordinates[rows.station, :2]).T)
    share = (1.0 * lacking[rows.station] + lacking[rows.target]) / 2
    per_metre = np.where(rows.angular, 0, share * length / site.frames.radius)
    matters = per_metre * doubt > _MATTERS * rows.sd
    if not matters.any():
        return []
    ends = np.union1d(rows.station[matters], rows.target[matters])
    return [
        tr(
            "These points have no height, and are reduced as if at {height:.0f} m: {points}. Each 100 m that this is "
            "off changes a length by up to {effect:.1f} mm. Give approximate heights, or the option mean-height.",
            height=assumed_height(network, heights, site.options),
            points=listing(network.points.names(ends[lacking[ends]])),
            effect=100 * per_metre.max() / MM,
        )
    ]


def _unreduced(network: Network, index: np.ndarray, start: np.ndarray, options: Reduction) -> list[str]:
    """Name the observation of each sort that a reduction would change most beside its precision, if that matters."""
    every = network.observations
    index = index[np.isin(every.kind[index], (*LENGTHS, Kind.ZENITH, Kind.AZIMUTH))]
    if not len(index) or np.isnan(network.points.coordinates[:, 0]).all():
        return []
    rows = every.take(index)
    excess = Corrections(replace(options, reduce="grid"), network, rows)(start)
    size, warnings = np.nan_to_num(np.abs(excess) / rows.sd), []
    for kinds, message in (
        (
            LENGTHS,
            tr(
                "The scale of {crs} matters here: a reduction would change the {what} by {change:.1f} {unit} "
                "({ppm:.0f} ppm), beside an sd of {sd:.1f} {unit}. If the distances are as measured on the ground, "
                "set reduce to grid."
            ),
        ),
        (
            (Kind.ZENITH,),
            tr(
                "Curvature and refraction matter here: a reduction would change the {what} by {change:.1f} {unit}, "
                "beside an sd of {sd:.1f} {unit}. If the zenith angles are as measured, set reduce to grid."
            ),
        ),
        (
            (Kind.AZIMUTH,),
            tr(
                "The meridian convergence of {crs} matters here: a reduction would change the {what} by "
                "{change:.0f} {unit}. If the azimuths are from true north, set reduce to grid."
            ),
        ),
    ):
        among = size * np.isin(rows.kind, kinds)
        worst = int(np.argmax(among))
        if among[worst] > _MATTERS:
            angular = bool(rows.angular[worst])
            fine = network.units.fine_angle if angular else MM
            warnings.append(
                message.format(
                    crs=network.grid.name,
                    what=network.describe(index[worst]),
                    change=-excess[worst] / fine,
                    ppm=0 if angular else -1e6 * excess[worst] / rows.value[worst],
                    sd=rows.sd[worst] / fine,
                    unit=network.units.fine_angle_name if angular else "mm",
                )
            )
    return warnings
