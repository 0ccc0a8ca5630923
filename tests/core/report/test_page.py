"""The HTML report."""

import numpy as np

from support.surveys import run_case, simulate

HOSTILE = "<script>alert('%s & {x}')</script>"


def report(outcome, folder):
    outcome.save(folder)
    return (folder / "report.html").read_text(encoding="utf-8")


def test_the_verdict_comes_first_then_the_plot_the_settings_and_the_tables(tmp_path):
    page = report(run_case("adjust", "tie-triangle"), tmp_path)
    places = [page.index(words) for words in ("The global test passes", "<svg", "<h2>Settings", "<h2>Points")]
    assert places == sorted(places)
    assert "http" not in page


def test_users_text_stays_text(tmp_path):
    survey = simulate(np.random.default_rng(0)).fix("P0", "P8")
    survey.observations[0]["value"] += 0.5
    for row in survey.points + survey.observations:
        row.update({key: HOSTILE for key, value in row.items() if value == "P1"}, group=HOSTILE)
    survey.points.append({"id": "<img src=x>"})
    page = report(survey.run(datum="minimal", hold=HOSTILE, toward="P2"), tmp_path)
    assert "<script" not in page
    assert "<img" not in page
    assert "&lt;script&gt;alert(&#x27;%s &amp; {x}&#x27;)" in page


def test_a_long_table_keeps_its_worst_rows(tmp_path):
    survey = simulate(np.random.default_rng(0), side=12).fix("P0", "P143")
    survey.observations[-1]["value"] += 0.02
    page = report(survey.run(), tmp_path)
    rows = page[page.index("<h2>Observations") :].split("</table>")[0].split("<tr>")[2:]
    assert len(rows) == 1000
    assert f"{survey.observations[-1]['value']:.5f}" in rows[0]


def test_the_banner_is_neutral_only_where_nothing_is_judged(tmp_path):
    assert '<p class="verdict neutral">Nothing was judged.' in report(run_case("design", "relative-ladder"), tmp_path)
    undecided = run_case("design", "relative-ladder", max_sd_h=1)
    assert '<p class="verdict undecided"><b>' in report(undecided, tmp_path)
