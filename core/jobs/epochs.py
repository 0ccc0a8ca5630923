"""Compare two epochs."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..adjustment.adjust import Method, adjust
from ..adjustment.solution import Solution
from ..criteria import displacement as judging
from ..criteria.criterion import FAIL, UNDECIDED
from ..criteria.fit import blunder_sentence, blunder_test, fit_doubts
from ..errors import CancelledError, OptionError, TrigpointError, UndeterminedError
from ..language import listing, tr
from ..monitoring.carried import CarriedComparison
from ..monitoring.displacements import judge_points
from ..monitoring.epochs import Comparison
from ..monitoring.free import FreeComparison
from ..network.model import Network
from ..network.units import MM
from ..report.blocks import Facts
from ..report.displacements import displacement_section
from ..results.displacements import DisplacementTables
from ..results.points import enlargement
from ..results.result import Result
from ..specs.common import DatumChoice, Presentation, Solving, Statistics
from ..specs.epochs import EpochMethod, Monitoring
from .presenting import residuals_of
from .request import Request
from .solving import read_and_solve, read_network, solve

_FREE = DatumChoice(datum="free")


def run(request: Request) -> Result:
    """Adjust both epochs, find the stable points, and test every displacement in their datum."""
    statistics, options = request.options(Statistics), request.options(Monitoring)
    comparison = _compare(request)
    names, levels = comparison.names, judging.pooled_levels(comparison.fits, statistics)
    whole = comparison.congruence.whole(levels)
    # Two points that keep their distance, or one that keeps its height, do so by chance too easily.
    least = min(len(whole.members), 3 if comparison.compared[:, :2].any() else 2)
    anchored = comparison.congruence.anchored
    found = comparison.congruence.stable_sets(levels, 1 if anchored else least, request.progress)
    adrift = bool(whole.rank) and not found and not anchored
    stable = np.isin(np.arange(len(names)), found[0].members if found else () if anchored else whole.members)
    moves = comparison.displacements(stable)
    tests = judge_points(moves, levels, statistics.power)
    stable &= not adrift

    result = Result()
    congruence = judging.judge_congruence(whole, found, names)[: 1 if anchored else None] if whole.members else []
    result.criteria = [judging.judge_variances(comparison.fits, statistics.confidence), *congruence]
    result.criteria += judging.judge_moves(tests, names, moves.compared)
    watched = watched_points(comparison, options)
    if options.displacement:
        result.criteria += judging.judge_detectable(tests, names, watched, options.displacement, statistics.power)

    tables = DisplacementTables(comparison, moves, tests, levels.variance)
    scale = request.options(Presentation).ellipse_scale or _enlargement(comparison, tables)
    points = result.tables["displacements"] = tables.points(stable)
    result.tables.update(tables.drawings(points, scale))
    moved = [names[k] for k in np.argsort(-points["length"], kind="stable") if tests.moved[k]]
    result.summary = {
        "dof": sum(dof for _, dof in comparison.fits),
        "defect": max(comparison.first.solution.defect, comparison.second.solution.defect),
        "variance_factor": judging.pooled_factor(comparison.fits),
        "variance_factor_observations": judging.pooled_factor(comparison.fits),
        "sigma": "apriori" if math.isinf(levels.dof) else "aposteriori",
        "angles": comparison.first.solution.network.units.angles,
        "congruence": congruence[0].verdict if congruence else None,
        "stable_count": int(stable.sum()),
        "stable": [name for name, flag in zip(names, stable) if flag],
        "moved_count": len(moved),
        "moved": moved,
        "largest_displacement": float(points["length"].max()),
        "largest_detectable": float(np.max(tests.detectable[watched], initial=0)) / MM,
        "ellipse_scale": scale,
    }
    if tables.far.any():
        result.warnings.append(
            tr(
                "These points moved too far to be drawn: {points}. If they are stations that were set up anew, "
                "give them another name in each epoch.",
                points=listing([name for name, far in zip(names, tables.far) if far]),
            )
        )
    _add_epochs(result, comparison, request)
    _add_words(result, comparison, adrift)
    result.sections = [displacement_section(tables, points, scale, statistics.confidence, _facts(result))]
    return result


def watched_points(comparison: Comparison, options: Monitoring) -> np.ndarray:
    """Return the mask of the points whose displacement must be detectable: all but the named reference points."""
    compared = comparison.compared.any(axis=1)
    objects = compared & ~np.isin(comparison.names, options.reference)
    return objects if objects.any() else compared


def _compare(request: Request) -> Comparison:
    inputs, reference = request.inputs, request.options(Monitoring).reference
    carried, solving = request.options(EpochMethod).method == "control", request.options(Solving)
    if carried and solving != replace(Solving(), iterations=solving.iterations):
        raise OptionError(tr("The method control cannot tell a blunder from a displacement. Treat blunders first."))
    method = Method(DatumChoice() if carried else _FREE, replace(request.options(Statistics), sigma="apriori"), solving)
    own_points = {"points": inputs["points_2"], "covariance": None} if inputs.get("points_2") is not None else {}
    first, second = (
        replace(
            request, inputs={**inputs, **points, "observations": inputs[name]}, progress=request.progress.part(*span)
        )
        for name, points, span in (("observations_1", {}, (0, 0.4)), ("observations_2", own_points, (0.4, 0.8)))
    )
    if carried:
        network = read_network(second, need_values=True)
        return CarriedComparison(
            _adjusted(first, method, 1), network, reference, lambda each: solve(each, second, method)
        )

    def again(solution: Solution) -> Solution:
        network: Network = solution.given_network.with_points(coordinates=solution.coordinates)
        return adjust(network, np.nan_to_num(solution.coordinates), replace(method, solving=Solving()), second.progress)

    return FreeComparison(_adjusted(first, method, 1), _adjusted(second, method, 2), reference, again)


def _adjusted(request: Request, method: Method, number: int) -> Solution:
    try:
        return read_and_solve(request, need_values=True, method=method)
    except (CancelledError, OptionError):
        raise
    except TrigpointError as error:
        lines = [tr("Epoch {number}: {message}", number=number, message=error)]
        if isinstance(error, UndeterminedError) and method.choice == _FREE:
            lines.append(tr("Each epoch is adjusted free. To keep fixed points fixed, set method to control."))
        raise TrigpointError("\n".join(lines)) from None


def _enlargement(comparison: Comparison, tables: DisplacementTables) -> float:
    # The longest arrow must fit too, however small the ellipses are.
    return enlargement(comparison.first.solution, np.fmax(tables.sizes, np.fmax.reduce(tables.sizes) / 3))


def _add_epochs(result: Result, comparison: Comparison, request: Request) -> None:
    """Add each epoch's residuals, figures and warnings, and the points that only it has."""
    statistics = request.options(Statistics)
    for number, (epoch, fit) in enumerate(zip((comparison.first, comparison.second), comparison.fits), 1):
        solution = epoch.solution
        result.tables[f"observations_{number}"] = residuals_of(solution, request)
        alone = solution.network.points.names(np.setdiff1d(np.flatnonzero(solution.active.any(axis=1)), epoch.index))
        result.summary.update(
            {
                f"dof_{number}": fit[1],
                f"variance_factor_{number}": judging.pooled_factor([fit]),
                f"only_in_{number}": alone,
            }
        )
        result.criteria += fit_doubts(solution, statistics, scaled=True)
        notes = [*solution.network.warnings, blunder_sentence(blunder_test(solution, statistics))]
        if alone:
            notes.append(tr("Only this epoch has these points, which are not compared: {x}.", x=listing(alone)))
        result.warnings += [tr("Epoch {number}: {message}", number=number, message=note) for note in notes if note]


def _add_words(result: Result, comparison: Comparison, nothing_stable: bool) -> None:
    summary, count = result.summary, int(comparison.compared.any(axis=1).sum())
    unstable = [
        name for name, role in zip(comparison.names, result.tables["displacements"]["role"]) if role == "unstable"
    ]
    if nothing_stable:
        result.headline = tr(
            "No stable set of reference points exists, so it cannot be said which points moved. "
            "The displacements only show the change of shape, relative to all reference points."
        )
    elif summary["moved"]:
        result.headline = tr(
            "{moved} of {count} points moved: {names}.",
            moved=len(summary["moved"]),
            count=count,
            names=listing(summary["moved"], 8),
        )
    else:
        result.headline = tr("None of the {count} points moved significantly.", count=count)
    if unstable and not nothing_stable:
        result.remarks.append(tr("These reference points are left out of the datum: {x}.", x=listing(unstable, 8)))
    if not nothing_stable and math.isfinite(summary["largest_detectable"]):
        result.remarks.append(
            tr("A displacement of {size:.1f} mm can be detected at every point.", size=summary["largest_detectable"])
        )
    for each in result.criteria:
        if each.name == "variance_ratio" and each.verdict == FAIL:
            result.remarks.append(tr("The epochs' variance factors disagree, so the tests are doubtful."))
        elif each.name in ("congruence", "stable_set", "fit") and each.verdict == UNDECIDED:
            result.remarks.append(each.note)


def _facts(result: Result) -> Facts:
    summary = result.summary
    rows = [
        (
            tr("Variance factor of epoch {number}", number=number),
            tr(
                "{factor:.4g} ({dof} degrees of freedom)",
                factor=summary[f"variance_factor_{number}"],
                dof=summary[f"dof_{number}"],
            ),
        )
        for number in (1, 2)
        if summary[f"dof_{number}"]
    ]
    scaled = tr("1 (a priori)") if summary["sigma"] == "apriori" else f"{summary['variance_factor']:.4g}"
    rows += [
        (tr("Variance factor of the tests"), scaled),
        (tr("Stable points"), listing(summary["stable"], 100) or tr("none")),
    ]
    rows += [
        (tr("Only in epoch {number}", number=k), listing(summary[f"only_in_{k}"], 100))
        for k in (1, 2)
        if summary[f"only_in_{k}"]
    ]
    return Facts(rows)
