"""Places points in the plane: from the known ones, and by building pieces locally and joining them on."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...progress import Progress
from .figure import NORTHERN, Figure
from .fitting import fit_pairs
from .piece import Piece
from .plane_frame import PlaneFrame

#: The length given to the first line of a piece that has no scale.
UNIT_BASE = 100.0


def grow_plane(figure: Figure, known: np.ndarray, progress: Progress) -> tuple[np.ndarray, dict, list[Piece]]:
    """Extend complex places, NaN where unknown.

    Returns the places, the pair of places of each point that has two, and the pieces that could not be joined.
    """
    held = np.isfinite(known)
    world = PlaneFrame(figure, progress)
    world.votes[NORTHERN] = [1e9 + 0j] * 15
    world.begin(dict(zip(np.flatnonzero(held).tolist(), known[held].tolist())))
    world.grow()
    pieces: list[PlaneFrame] = []
    owners: dict[int, list[PlaneFrame]] = {}
    for seed, scaled in _seeds(figure, world):
        first, second = list(seed)[:2]
        if all(point in world.placed for point in seed) or any(second in each.placed for each in owners.get(first, [])):
            continue
        piece = _build(figure, seed, scaled, progress)
        for other in {id(each): each for point in piece.placed for each in owners.get(point, [])}.values():
            if len(other.placed) > 2 and not other.placed.keys() <= piece.placed.keys():
                _join(piece, other)
        if not _join(world, piece):
            pieces.append(piece)
            for point in piece.placed:
                owners.setdefault(point, []).append(piece)
    places = np.full(len(known), complex(np.nan, np.nan))
    places[list(world.placed)] = list(world.placed.values())
    twofold = {point: each.places for point, each in world.twofold.items() if point not in world.placed}
    left = [_piece(figure, piece, progress) for piece in pieces if not piece.placed.keys() <= world.placed.keys()]
    if len(world.placed) > held.sum():
        places = figure.relax(places, held, progress)
    return places, twofold, left


def rows_of(places: np.ndarray) -> np.ndarray:
    """Return complex places as rows of east and north."""
    return np.column_stack([places.imag, places.real])


def _seeds(figure: Figure, world: PlaneFrame) -> Iterator[tuple[dict[int, complex], bool]]:
    """Yield the places that a piece can begin with, best first, and whether they are to scale."""
    for body in np.argsort(-figure.members.sizes, kind="stable").tolist():
        members = figure.members[body]
        if len(members) > 1:
            yield dict(members), True
    for links, scaled in (
        (figure.lengths.take(figure.loose_lengths), True),
        (figure.rays.take(figure.loose_rays), False),
    ):
        placed = np.zeros(figure.count, dtype=bool)
        placed[list(world.placed)] = True
        degree = np.bincount(np.concatenate([links.start, links.end]), minlength=figure.count)
        busy = np.minimum(degree[links.start], degree[links.end])
        order = np.argsort(-busy, kind="stable")
        links = links.take(order[~(placed[links.start] & placed[links.end])[order]])
        for start, end, value in zip(links.start.tolist(), links.end.tolist(), links.value.tolist()):
            if start != end:
                yield {start: 0j, end: complex(value if scaled else UNIT_BASE * value)}, scaled


def _build(figure: Figure, seed: dict[int, complex], scaled: bool, progress: Progress) -> PlaneFrame:
    def grown(hand: int) -> PlaneFrame:
        frame = PlaneFrame(figure, progress, scaled)
        frame.begin(seed)
        frame.grow(hand)
        return frame

    piece = grown(0)
    if piece.mirrored and any(piece.votes.values()):
        # Angles that the piece came to later may tell it from its mirror image.
        other = grown(1)
        if abs(other.strain - piece.strain) > 2:
            piece = min(piece, other, key=lambda frame: frame.strain)
            piece.mirrored = False
    scale = None if scaled else piece.scale()
    if scale is None:
        return piece
    rescaled = _build(figure, {point: place * scale for point, place in piece.placed.items()}, True, progress)
    rescaled.mirrored |= piece.mirrored
    return rescaled


def _join(frame: PlaneFrame, piece: PlaneFrame) -> bool:
    """Fit a piece onto a frame by their common points, and grow on. Tell whether that was possible."""
    if len(piece.placed) < 3 or (frame.mirrored and not piece.mirrored):
        return False
    common = [point for point in piece.placed if point in frame.placed]
    if len(common) < 2:
        return False
    places = piece.placed
    fit = fit_pairs([(places[point], frame.placed[point]) for point in common], rigid=frame.scaled and piece.scaled)
    if piece.mirrored:
        image = {point: place.conjugate() for point, place in places.items()}
        other = fit_pairs(
            [(image[point], frame.placed[point]) for point in common], rigid=frame.scaled and piece.scaled
        )
        if (
            fit is None
            or other is None
            or len(common) not in {fit.agreeing, other.agreeing} - {min(fit.agreeing, other.agreeing)}
        ):
            return False
        if other.agreeing > fit.agreeing:
            fit, places = other, image
    if fit is None:
        return False
    frame.begin({point: fit.turn * place + fit.shift for point, place in places.items()})
    frame.grow()
    return True


def _piece(figure: Figure, frame: PlaneFrame, progress: Progress) -> Piece:
    points, places = np.array(list(frame.placed)), np.array(list(frame.placed.values()))
    if len(points) > 50 and frame.scaled:
        everywhere = np.full(figure.count, complex(np.nan, np.nan))
        everywhere[points] = places
        places = figure.relax(everywhere, np.arange(figure.count) == points[0], progress)[points]
    north = frame.turn(NORTHERN)
    return Piece(points, rows_of(places / (north or 1)), frame.scaled, north is not None, frame.mirrored)
