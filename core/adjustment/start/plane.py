"""Places points in the plane: from the known ones, and by building pieces locally and joining them on."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...progress import Progress
from .figure import NORTHERN, Figure
from .fitting import SLACK, fit_pairs
from .growth import PATIENCE
from .piece import Piece
from .plane_frame import MOST_VOTES, PlaneFrame

#: The length given to the first line of a piece that has no scale.
UNIT_BASE = 100.0
#: How often the whole network may be built over in pieces that cannot be joined.
REBUILDS = 10


def grow_plane(figure: Figure, known: np.ndarray, progress: Progress) -> tuple[np.ndarray, dict, list[Piece]]:
    """Extend complex places, NaN where unknown.

    Returns the places, the pair of places of each point that has two, and the pieces that could not be joined.
    """
    held = np.isfinite(known)
    world = PlaneFrame(figure, progress)
    world.votes[NORTHERN] = [1e9 + 0j] * MOST_VOTES
    world.begin(dict(zip(np.flatnonzero(held).tolist(), known[held].tolist())))
    world.grow()
    pieces = _join_pieces(figure, world, progress)
    places = np.full(len(known), complex(np.nan, np.nan))
    places[list(world.placed)] = list(world.placed.values())
    twofold = {point: each.places for point, each in world.twofold.items() if point not in world.placed}
    left = [_piece(figure, piece, progress) for piece in pieces if not piece.shape.keys() <= world.placed.keys()]
    if len(world.placed) > held.sum():
        places = figure.relax(places, held, progress)
    return places, twofold, left


def rows_of(places: np.ndarray) -> np.ndarray:
    """Return complex places as rows of east and north."""
    return np.column_stack([places.imag, places.real])


def _join_pieces(figure: Figure, world: PlaneFrame, progress: Progress) -> list[PlaneFrame]:
    """Build pieces where the world is stuck, join those that can be joined, and return the others."""
    pieces: list[PlaneFrame] = []
    owners: dict[int, list[PlaneFrame]] = {}
    patience = REBUILDS * figure.count + PATIENCE
    for seed, scaled in _seeds(figure, world):
        progress.check()
        first, second = list(seed)[:2]
        if seed.keys() <= world.placed.keys() or any(second in each.shape for each in owners.get(first, [])):
            continue
        piece = _build(figure, seed, scaled, progress)
        for other in dict.fromkeys(each for point in piece.placed for each in owners.get(point, [])):
            if not piece.mirrored and not other.placed.keys() <= piece.placed.keys():
                _join(piece, other)
        if not _join(world, piece):
            pieces.append(piece)
            for point in piece.shape:
                owners.setdefault(point, []).append(piece)
            patience -= len(piece.placed) + piece.effort
            if patience < 0:
                break
    return pieces


def _seeds(figure: Figure, world: PlaneFrame) -> Iterator[tuple[dict[int, complex], bool]]:
    """Yield the places that a piece can begin with, best first, and whether they are to scale."""
    wanted = _worth_a_piece(figure, world)
    if not wanted.any():
        return
    for body in np.argsort(-figure.members.sizes, kind="stable").tolist():
        members = dict(figure.members[body])
        if len(members) > 1 and wanted[list(members)].any():
            yield members, True
    lengths, rays = figure.lengths.take(figure.loose_lengths), figure.rays.take(figure.loose_rays)
    for links in (lengths, rays._replace(value=UNIT_BASE * rays.value)):
        wanted = _worth_a_piece(figure, world)
        degree = np.bincount(np.concatenate([links.start, links.end]), minlength=figure.count)
        order = np.argsort(-np.minimum(degree[links.start], degree[links.end]), kind="stable")
        useful = links.take(order[(wanted[links.start] | wanted[links.end])[order]])
        for start, end, value in zip(useful.start.tolist(), useful.end.tolist(), useful.value.tolist()):
            if start != end:
                yield {start: 0j, end: complex(value)}, links is lengths


def _worth_a_piece(figure: Figure, world: PlaneFrame) -> np.ndarray:
    """Mark the unplaced points that have an unplaced neighbour: the world has said all there is about the others."""
    unplaced = np.ones(figure.count, dtype=bool)
    if len(world.placed) < 2:
        return unplaced
    unplaced[list(world.placed)] = False
    wanted = np.zeros_like(unplaced)
    for links in (figure.lengths, figure.rays):
        rows = unplaced[links.start] & unplaced[links.end]
        wanted[links.start[rows]] = wanted[links.end[rows]] = True
    return wanted


def _build(figure: Figure, seed: dict[int, complex], scaled: bool, progress: Progress) -> PlaneFrame:
    def grown(hand: int | None, places: dict[int, complex] = seed, scaled: bool = scaled) -> PlaneFrame:
        frame = PlaneFrame(figure, progress, scaled)
        frame.begin(places)
        frame.grow(hand)
        return frame

    piece = grown(0)
    if piece.mirrored and any(piece.votes.values()):
        # Angles that the piece came to later may tell it from its mirror image.
        other = grown(1)
        if abs(other.strain - piece.strain) > 2:
            piece = min(piece, other, key=lambda frame: frame.strain)
            piece.mirrored = False
        else:
            piece.handed = _not_reflected(piece.placed, other.placed, *seed.values())
    scale = None if scaled or piece.mirrored else piece.scale()
    return piece if scale is None else grown(None, {point: at * scale for point, at in piece.placed.items()}, True)


def _not_reflected(one: dict, other: dict, origin: complex, toward: complex) -> set[int]:
    """Return the points of one frame that the other does not have at their mirror image in a line."""
    axis = (toward - origin) or 1.0
    images = {point: origin + ((place - origin) / axis).conjugate() * axis for point, place in other.items()}
    return {point for point, place in one.items() if point not in images or abs(images[point] - place) > SLACK}


def _join(frame: PlaneFrame, piece: PlaneFrame) -> bool:
    """Fit a piece onto a frame by their common points, and grow on. Tell whether that was possible."""
    shape = piece.shape
    common = [point for point in shape if point in frame.placed]
    if len(shape) < 3 or len(common) < 2:
        return False
    rigid = frame.scaled and piece.scaled
    hands = [shape, {point: place.conjugate() for point, place in shape.items()}] if piece.mirrored else [shape]
    fits = [(fit_pairs([(hand[point], frame.placed[point]) for point in common], rigid), hand) for hand in hands]
    (fit, hand), *rivals = sorted(fits, key=lambda each: -each[0].agreeing if each[0] else 0)
    if fit is None:
        return False
    convincing = fit.agreeing >= min(len(common), max(4, len(common) // 2 + 1))
    if any(not convincing or rival is None or rival.agreeing == fit.agreeing for rival, _ in rivals):
        return False
    frame.begin({point: fit.turn * place + fit.shift for point, place in hand.items()})
    frame.grow()
    return True


def _piece(figure: Figure, frame: PlaneFrame, progress: Progress) -> Piece:
    points, places = np.array(list(frame.shape)), np.array(list(frame.shape.values()))
    if len(points) > 50 and frame.scaled:
        everywhere = np.full(figure.count, complex(np.nan, np.nan))
        everywhere[points] = places
        places = figure.relax(everywhere, np.arange(figure.count) == points[0], progress)[points]
    north = frame.turn(NORTHERN)
    return Piece(points, rows_of(places / (north or 1)), frame.scaled, north is not None, frame.mirrored)
