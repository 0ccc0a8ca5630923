"""CSV out, against Python's own formatting and parsing."""

import csv

import numpy as np
import pytest

from trigpoint.core.formats import csv_output
from trigpoint.core.formats.csv_input import read_csv
from trigpoint.core.formats.csv_output import write_csv
from trigpoint.core.results.table import Column, ResultTable

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(1)", "\t=1", " =1", "-12-34-56.7", '="007"']
OTHERS = ["'=1", "''-5", "'plain", "-5", "a,b", 'a"b', "a\nb", "a\r\nb", " a ", "a;=1", "Łódź →", "007", ""]


@pytest.fixture
def written(tmp_path):
    def write(**columns):
        write_csv(ResultTable(columns), tmp_path / "out.csv")
        with (tmp_path / "out.csv").open(encoding="utf-8", newline="") as file:
            header, *rows = csv.reader(file)
        return dict(zip(header, map(list, zip(*rows))))

    return write


@pytest.mark.parametrize("decimals", [0, 1, 4, 7, 10])
def test_numbers_are_rounded_as_python_rounds_them(decimals, written):
    random = np.random.default_rng(decimals)
    values = random.normal(size=10_000) * 10.0 ** random.integers(-6, 15 - decimals - 4, 10_000)
    values[:6] = [0, 10_000, -100_000_001, 9999.99999999999, -0.99999999999, 1]
    assert written(v=Column(values, decimals))["v"] == [
        f"{round(v, decimals) + 0.0:.{decimals}f}" for v in values.tolist()
    ]


def test_empty_cells_flags_and_zero(written):
    assert written(
        number=Column(np.array([np.nan, -1e-9, -0.0]), 3),
        vast=Column(np.array([1e300, np.inf, np.nan])),
        count=Column(np.array([0, -12, 2**62])),
        flag=Column(np.array([True, False, True])),
        own=Column([None, 0.1234567891234, True]),
    ) == {
        "number": ["", "0.000", "0.000"],
        "vast": ["1e+300", "inf", ""],
        "count": ["0", "-12", str(2**62)],
        "flag": ["true", "false", "true"],
        "own": ["", "0.1234567891234", "true"],
    }


def test_text_is_no_formula_and_reads_back_unchanged(written, tmp_path):
    texts = FORMULAS + OTHERS
    cells = written(id=Column(texts), h=Column(np.ones(len(texts))), **{"=title": Column(texts)})
    assert list(cells) == ["id", "h", "'=title"]
    assert cells["id"][: len(FORMULAS)] == ["'" + text for text in FORMULAS]
    assert "-5" in cells["id"]
    table = read_csv(tmp_path / "out.csv", "Points", "points")
    assert table.columns["id"] == table.columns["=title"] == texts


def test_one_long_cell_splits_its_chunk(written, monkeypatch):
    monkeypatch.setattr(csv_output, "_FIELD_BYTES", 100)
    texts = ["a"] * 20 + ["b" * 500] + ["c"] * 20
    assert written(k=Column(np.arange(41)), text=Column(texts)) == {"k": list(map(str, range(41))), "text": texts}
