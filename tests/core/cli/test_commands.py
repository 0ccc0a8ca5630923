"""The command line, as a user runs it."""

import json
import shutil
import subprocess
import sys

import pytest

from support.surveys import CASES, read_rows
from trigpoint.core.cli import main

TRIANGLE = CASES / "tie-triangle"
ADJUST = [
    "adjust",
    f"{TRIANGLE}/points.csv",
    f"{TRIANGLE}/observations.csv",
    "--covariance",
    f"{TRIANGLE}/covariance.csv",
]


def test_it_runs_without_qgis_and_writes_every_file(tmp_path):
    script = "import runpy, sys; sys.modules['qgis'] = None; runpy.run_module('trigpoint', run_name='__main__')"
    done = subprocess.run([sys.executable, "-c", script, *ADJUST, "--out", tmp_path], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("The global test passes")
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert sorted(summary["files"]) == sorted(path.name for path in tmp_path.iterdir())
    assert (summary["format_version"], summary["dof"]) == (1, 3)
    assert float(read_rows(tmp_path / "points.csv")[2]["e"]) == pytest.approx(271.98348, abs=1e-5)


def test_exit_statuses(capsys):
    benchmarks = CASES / "random-benchmarks"
    failing = [word.replace(str(TRIANGLE), str(benchmarks)) for word in ADJUST]
    assert [main(failing), main([*failing, "--strict"]), main([*ADJUST, "--strict"])] == [0, 3, 0]
    assert main(ADJUST[:3]) == 1
    assert "has no uncertainty" in capsys.readouterr().err
    assert main(["adjust", "absent.csv", "absent.csv"]) == 1
    assert [main([*ADJUST, "--datum", "loose"]), main(ADJUST[:2])] == [2, 2]
    with pytest.raises(SystemExit, match="2"):
        main([*ADJUST, "--dat", "free"])


def test_a_failed_run_leaves_earlier_results_as_they_were(tmp_path):
    main([*ADJUST, "--out", str(tmp_path)])
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert main([*ADJUST[:3], "--out", str(tmp_path)]) == 1
    assert main([*ADJUST[:3], "--out", str(tmp_path / "new")]) == 1
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_input_is_never_overwritten(tmp_path, capsys):
    shutil.copytree(TRIANGLE, tmp_path, dirs_exist_ok=True)
    assert main([*(word.replace(str(TRIANGLE), str(tmp_path)) for word in ADJUST), "--out", str(tmp_path)]) == 1
    assert "would overwrite the input" in capsys.readouterr().err
    assert (tmp_path / "points.csv").read_bytes() == (TRIANGLE / "points.csv").read_bytes()
