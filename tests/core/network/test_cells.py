"""Numbers and angles held as text."""

import numpy as np
import pytest

from trigpoint.core.network.cells import as_angles, as_numbers, as_text, decimal_marks


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234", " -2e1 ", "", None, " ", 7, 1.5], [1.234, -20, np.nan, np.nan, np.nan, 7, 1.5]),
        (["1,234", "0,123", 1.234], [1.234, 0.123, 1.234]),
        (["1,234", "1,234.5"], [1234, 1234.5]),
        (["1.234", "1.234,5", "1,234"], [1234, 1234.5, 1.234]),
        (["1 234,5", "1\xa0234,5", "1'234.5", "−3,5", "'12", "12.5"], [1234.5, 1234.5, 1234.5, -3.5, 12, 12.5]),
        (np.array([1.0, np.nan]), [1, np.nan]),
        (["－５４．４"], [-54.4]),
        ([], []),
    ],
)
def test_numbers(cells, expected):
    values, faults = as_numbers(cells)
    np.testing.assert_array_equal(values, expected)
    assert not faults


@pytest.mark.parametrize("cell", ["1_5", "nan", "inf", "1e999", "12 m", "1 23", "1,2,3", "1.234.5", np.inf, [1]])
def test_what_is_no_number(cell):
    values, faults = as_numbers(["1", cell])
    assert (values[0], np.isnan(values[1]), list(faults)) == (1, True, [1])


@pytest.mark.parametrize("cells", [["1,234", "12.5"], ["1.234", "12,5"], ["1,234", "5"]])
def test_two_readings_are_never_guessed(cells):
    assert "ambiguous" in as_numbers(cells)[1][0]


def test_another_field_settles_the_mark():
    assert as_numbers(["1,234"], decimal_marks([["1,234"], ["0,5"]]))[0] == [1.234]


@pytest.mark.parametrize(
    ("unit", "cell"),
    [
        *(("dms", cell) for cell in ("-0-30-36.0", "-0°30'36\"", "−0º 30′ 36,0″", "-0 30 36", "-0:30:36", "'-0-30-36")),
        *(("dmmss", cell) for cell in ("-0.3036", "-0,3036", -0.3036)),
    ],
)
def test_angles(unit, cell):
    assert as_angles([cell], unit)[0] == pytest.approx([-0.51])


def test_whole_degrees_and_minutes():
    assert as_angles(["0", "90°", "12°30'"], "dms")[0].tolist() == [0, 90, 12.5]
    assert as_angles([12.3, 359.595999], "dmmss")[0] == pytest.approx([12.5, 360 - 0.01 / 3600], abs=1e-12)


@pytest.mark.parametrize(
    ("unit", "cell"), [("dms", "1-60-00"), ("dms", "1-00-60"), ("dms", "12.5"), ("dmmss", 1.6), ("dmmss", "1.0060")]
)
def test_bad_angles_are_refused(unit, cell):
    values, faults = as_angles([cell], unit)
    assert (np.isnan(values[0]), list(faults)) == (True, [0])


def test_names():
    assert as_text([" 007\xa0", 7.0, 7.5, None, np.nan, "\u200bu\u0308"]) == ["007", "7", "7.5", "", "", "ü"]
