"""The panel in the real desktop, from the packaged plugin. The steps themselves are in support/walks.py."""

from pathlib import Path

import pytest

from support.desktop import run_desktop
from trigpoint.tools.profile import Profile

SCRIPT = """
import sys
sys.path.append({tests!r})
from support.walks import {walk} as steps
"""


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    return Profile.with_plugin(tmp_path_factory.mktemp("profile"))


@pytest.fixture
def walk(profile, tmp_path):
    tests = str(Path(__file__).resolve().parent.parent)
    return lambda name: run_desktop(profile, SCRIPT.format(tests=tests, walk=name), tmp_path)


def test_a_failing_network_is_mended_by_suggestions_and_undone(walk):
    seen = walk("design_a_site")
    assert seen["unfinished"] == "Unfinished"
    verdicts = [verdict for verdict, _ in seen["added"]]
    assert verdicts == ["Fail"] * (len(verdicts) - 1) + ["Pass"]
    assert len(verdicts) > 2
    assert seen["undone"] == seen["added"][::-1]
    assert seen["on_disk"] == 0
    assert seen["optimised"] == ["Find the cheapest plan", "Pass"]
    assert (seen["adopted"][0], seen["given_back"]) == ("Pass", seen["added"][0])


def test_the_panel_opens_on_request_and_unloads_during_a_run(walk):
    seen = walk("check_and_unload")
    assert not seen["scipy_at_start"]
    assert seen["offered"] == "Adjust network"
    assert seen["narrowest"] <= 350
    assert seen["closed"] == 0
    assert seen["unloaded"] == {"docks": 0, "actions": 0, "map_items": 0, "threads": 0}
    assert seen["reloaded"] == ["Pass", 10]
