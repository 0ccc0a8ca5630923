"""Relative precision: the paper's ladder, an independent propagation, and the verdicts."""

import itertools

import numpy as np
import pytest

import trigpoint
from support.oracle import adjust_dense, predict
from support.surveys import CASES, column, criteria, expected, read_rows, run_case, simulate
from trigpoint import TrigpointError

LADDER = {
    "variant 1": ("observations-1.csv", "points-1.csv", {}),
    "variant 2": ("observations-2.csv", "points-2.csv", {}),
    "variant 3": ("observations.csv", "points-3.csv", {}),
    "variant 4": ("observations.csv", "points-4.csv", {}),
    "variant 4, minimal: hold 3 toward 6": (
        "observations.csv",
        "points.csv",
        {"datum": "minimal", "hold": "3", "toward": "6"},
    ),
    "variant 5, free": ("observations.csv", "points.csv", {}),
}
SIDES = ["1-2", "1-3", "1-4", "2-3", "2-4", "3-4", "3-5", "3-6", "4-5", "4-6", "5-6", "5-7", "5-8", "6-7", "6-8", "7-8"]
# Abou Halima's Tables 2 to 4, in tenths of a millimetre.
PRINTED = {
    ("variant 1", "a"): "103 132 123 123 132 96 115 117 117 115 96 123 132 132 123 103",
    ("variant 2", "a"): "152 163 144 154 180 109 121 130 131 122 109 144 180 163 154 152",
    ("variant 3", "a"): "93 147 147 147 147 141 200 245 245 200 200 245 316 316 245 245",
    ("variant 4", "a"): "169 199 169 175 192 97 139 122 164 139 97 169 192 199 175 169",
    ("variant 5, free", "a"): "148 160 144 144 160 92 106 103 103 106 92 144 160 160 144 148",
    ("variant 1", "b"): "78 80 79 79 80 87 83 81 81 83 87 79 80 80 79 78",
    ("variant 2", "b"): "93 83 83 86 85 87 91 85 81 91 87 83 85 82 89 93",
    ("variant 3", "b"): "0 76 83 83 76 88 89 84 84 89 88 91 85 85 91 93",
    ("variant 4", "b"): "93 81 86 87 82 84 86 0 85 86 84 86 82 81 87 93",
    ("variant 5, free", "b"): "93 85 88 88 85 88 93 82 82 93 88 88 85 85 88 93",
    ("variant 1", "sd_cross"): "103 130 123 123 130 96 115 115 115 115 96 123 130 130 123 103",
    ("variant 2", "sd_cross"): "152 163 142 152 179 109 122 130 129 122 109 142 179 163 152 152",
    ("variant 3", "sd_cross"): "0 141 140 140 141 141 198 244 244 198 200 244 316 316 244 245",
    ("variant 4, minimal: hold 3 toward 6", "sd_cross"): "173 205 164 179 192 99 96 0 137 96 99 164 192 205 179 173",
    ("variant 5, free", "sd_cross"): "148 158 141 141 158 92 106 100 100 106 92 141 158 158 141 148",
    ("variant 1", "sd_position"): "129 154 147 147 154 129 142 142 142 142 129 147 154 154 147 129",
    ("variant 2", "sd_position"): "178 183 166 178 199 140 152 156 154 152 140 166 199 183 178 178",
    ("variant 3", "sd_position"): "93 165 169 169 165 167 219 259 259 219 219 262 328 328 262 262",
    (
        "variant 4, minimal: hold 3 toward 6",
        "sd_position",
    ): "196 223 189 202 211 133 134 86 162 134 133 189 211 223 202 196",
    ("variant 5, free", "sd_position"): "175 181 169 169 181 127 141 132 132 141 127 169 181 181 169 175",
    ("variant 1", "sd_distance"): "78 83 80 80 83 87 83 84 84 83 87 80 83 83 80 78",
    ("variant 2", "sd_distance"): "93 84 87 93 86 87 91 86 84 91 87 87 86 84 93 93",
    **{(name, "sd_distance"): "93 86 93 93 86 88 93 86 86 93 88 93 86 86 93 93" for name in list(LADDER)[2:]},
}
# The cells that disagree with expected.json, by up to 0.3 mm.
MISPRINTED = {
    ("variant 1", "sd_position"): "3-4 5-6",
    ("variant 2", "a"): "3-5",
    ("variant 2", "b"): "1-3 2-3",
    ("variant 2", "sd_cross"): "2-3 6-8",
    ("variant 2", "sd_position"): "3-6",
    ("variant 5, free", "b"): "1-3 2-4 5-8 6-7",
    ("variant 5, free", "sd_position"): "1-3 2-4 5-8 6-7",
}


def ladder(variant, command="relative"):
    observations, points, options = LADDER[variant]
    return run_case(command, "relative-ladder", observations, points, **options)


def by_pair(outcome):
    return {f"{row['from']}-{row['to']}": row for row in outcome.rows("pairs")}


@pytest.mark.parametrize("variant", LADDER)
def test_the_ladder(variant):
    outcome, wanted = ladder(variant), expected("relative-ladder")[variant]
    pairs = by_pair(outcome)
    assert outcome.summary["dof"] == wanted["dof"]
    for name, fields in wanted["pairs"].items():
        assert {key: pairs[name][key] for key in fields} == pytest.approx(fields, abs=1e-4), name


def test_the_printed_tables_but_for_a_few_cells():
    results = {variant: by_pair(ladder(variant)) for variant in LADDER}
    for (variant, field), cells in PRINTED.items():
        for side, cell in zip(SIDES, cells.split()):
            allowed = 0.3 if side in MISPRINTED.get((variant, field), "") else 0.05
            assert results[variant][side][field] == pytest.approx(int(cell) / 10, abs=allowed), (variant, field, side)


@pytest.mark.parametrize(
    ("variant", "printed"),
    [
        ("variant 1", {0.93: 4, 0.92: 4, 0.91: 8, 0.84: 4, 0.875: 4}),
        ("variant 3", {0.96: 8, 0.99: 4, 1.0: 12}),
        ("variant 5, free", {0.96: 8, 0.99: 4, 1.0: 12}),
    ],
)
def test_the_printed_errors_of_angles(variant, printed):
    # Table 5 is in units of 10 mm / 400 m, which is 15.915 cc. It prints 0.8751 as 0.87.
    rows = [row for row in ladder(variant).rows("angles") if "F" not in row["back"] + row["from"] + row["to"]]
    wanted = sorted(value for value, count in printed.items() for _ in range(count))
    assert sorted(row["sd_angle"] / 15.915 for row in rows) == pytest.approx(wanted, abs=0.00501)


def test_adding_angles_lowers_every_figure():
    free, folder = ladder("variant 5, free"), CASES / "relative-ladder"
    angles = [
        {"type": "angle", "sd": 15.915, **{k: row[k] for k in ("back", "from", "to")}} for row in free.rows("angles")
    ]
    combined = trigpoint.run("relative", folder / "points.csv", read_rows(folder / "observations.csv") + angles)
    assert combined.summary["dof"] == 27
    for field in ("a", "b", "sd_distance", "sd_cross", "sd_position"):
        assert (column(combined, "pairs", field) < column(free, "pairs", field)).all()


def test_what_is_marked_invariant_is_what_stays_the_same():
    one, other = ladder("variant 3"), ladder("variant 5, free")
    marks = other.summary["datum_invariant"]
    for table, fields in (("pairs", "a b sd_distance sd_direction sd_cross sd_position"), ("angles", "sd_angle")):
        for field in fields.split():
            assert marks[field] == np.allclose(column(one, table, field), column(other, table, field)), field


@pytest.mark.parametrize(("side", "pairs", "datum"), [(3, "all", "roles"), (7, "all", "free"), (7, "nearest", "roles")])
def test_any_pair_and_angle_equals_a_dense_propagation(side, pairs, datum, monkeypatch):
    monkeypatch.setattr("trigpoint.core.adjustment.covariance._SOLVED_POINTS", 20)
    rng = np.random.default_rng(side)
    survey = simulate(rng, ("distance", "dh"), side)
    if datum == "roles":
        survey.control(rng, "P0", "P8", axes="enh")
    dense = adjust_dense(survey.points, survey.observations, survey.covariance)
    outcome = survey.run("relative", pairs=pairs, neighbours=10, datum=datum)

    def propagated(row, kind, unit):
        keys = list(itertools.product([row[end] for end in ("from", "to", "back") if end in row], "enh"))
        slopes = []
        for name, axis in keys:
            step = np.eye(3)["enh".index(axis)] * 1e-3
            values = [predict({**row, "type": kind}, {**dense.at, name: dense.at[name] + s}) for s in (step, -step)]
            slopes.append(((values[0] - values[1] + 200) % 400 - 200) / 2 * unit)
        return np.sqrt(dense.variance_factor * np.dot(slopes, dense.block(keys) @ slopes))

    for row in outcome.rows("pairs")[::5]:
        wanted = [propagated(row, *each) for each in (("distance", 1e3), ("azimuth", 1e4), ("dh", 1e3))]
        assert [row["sd_distance"], row["sd_direction"], row["sd_dh"]] == pytest.approx(wanted, rel=1e-5)
    for row in outcome.rows("angles")[::9]:
        assert row["sd_angle"] == pytest.approx(propagated(row, "angle", 1e4), rel=1e-5)


def test_alta_judges_the_95_percent_ellipse():
    outcome = ladder("variant 3")
    rows = {row["subject"]: row for row in criteria(outcome, "alta")}
    assert (rows["7-8"]["value"], rows["7-8"]["limit"]) == pytest.approx((2.4477 * 24.4949, 40), abs=2e-3)
    assert (rows["7-8"]["verdict"], rows["1-2"]["verdict"], outcome.summary["verdict"]) == ("fail", "pass", "fail")
    assert {name: row["verdict"] for name, row in by_pair(outcome).items()} == {
        k: v["verdict"] for k, v in rows.items()
    }


def test_limits_on_distances_angles_and_heights():
    survey = simulate(np.random.default_rng(0), ("distance", "direction", "dh")).fix("P0", "P8")
    outcome = survey.run("relative", sigma="apriori", limit_mm=1, limit_ppm=50, angle_limit=5, height_limit=10)
    summary = outcome.summary
    assert criteria(outcome, "relative_angle")[0]["value"] == pytest.approx(1.959964 * summary["largest_sd_angle"])
    assert criteria(outcome, "relative_height")[0]["value"] == pytest.approx(1.959964 * summary["largest_sd_dh"])
    worst = [criteria(outcome, f"relative_{name}")[0]["verdict"] for name in ("distance", "angle", "height")]
    assert worst == ["pass", "fail", "pass"]


def test_two_fixed_points_are_undecided_never_a_pass():
    outcome = simulate(np.random.default_rng(0)).fix("P0", "P1").run("relative")
    assert by_pair(outcome)["P0-P1"]["verdict"] == outcome.summary["verdict"] == "undecided"
    assert "fixed" in criteria(outcome, "alta")[-1]["note"]


def test_distances_are_undecided_where_no_scale_is_measured():
    outcome = simulate(np.random.default_rng(0), ("direction",)).run("relative", limit_mm=50)
    assert outcome.summary["verdict"] == "undecided"
    assert not outcome.summary["datum_invariant"]["sd_distance"]


def test_pairs_and_triples_from_a_table():
    survey = simulate(np.random.default_rng(0)).fix("P0", "P8")
    outcome = survey.run("relative", pair_table=[{"from": "P2", "to": "P6"}, {"back": "P1", "from": "P3", "to": "P7"}])
    assert list(by_pair(outcome)) == ["P2-P6", "P3-P7", "P3-P1"]
    assert [(row["back"], row["from"], row["to"]) for row in outcome.rows("angles")] == [("P1", "P3", "P7")]
    with pytest.raises(TrigpointError, match="row 1: Q is not an adjusted point"):
        survey.run("relative", pair_table=[{"from": "P2", "to": "Q"}])


@pytest.mark.parametrize("options", [{}, {"datum": "free"}, {"datum": "minimal", "hold": "P1", "toward": "P5"}])
def test_a_saved_result_is_judged_as_its_observations_are(options, tmp_path):
    survey = simulate(np.random.default_rng(0)).fix("P0", "P8")
    direct = survey.run("relative", pairs="all", **options)
    direct.save(tmp_path)
    inputs = {"covariance": tmp_path / "covariance.csv", "dof": direct.summary["dof"]}
    stored = trigpoint.run("relative", tmp_path / "points.csv", **inputs)
    assert column(stored, "pairs", "of_limit") == pytest.approx(column(direct, "pairs", "of_limit"), nan_ok=True)
    direct, stored = survey.run("tolerance", **options), trigpoint.run("tolerance", tmp_path / "points.csv", **inputs)
    assert stored.summary["servable_tolerance"] == pytest.approx(direct.summary["servable_tolerance"])
