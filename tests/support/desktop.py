"""Run a script in the real QGIS desktop, under xvfb, with the packaged plugin installed.

The script defines `steps(desktop)`; see `desktop_session.Desktop` for what it can do. What it returns comes back
through JSON. With TRIGPOINT_SHOTS set to a folder, the screenshots are kept there.
"""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from qgis.core import QgsApplication

_SETTINGS = r"""
[PythonPlugins]
{enabled}
processing=true
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[fonts]
downloadMissingFonts=false
"""


def run_desktop(profile, script, folder, timeout=180):
    """Return what the script's `steps` returns, and fail on any Python error in QGIS. `profile` is a `Profile`."""
    if not (shutil.which("xvfb-run") and shutil.which("qgis")):
        pytest.skip("the desktop test needs qgis and xvfb-run")
    settings = profile.folder / "profiles" / "default" / QgsApplication.QGIS_ORGANIZATION_NAME / "QGIS3.ini"
    settings.parent.mkdir(parents=True, exist_ok=True)
    installed = (settings.parent.parent / "python" / "plugins" / "trigpoint").exists()
    settings.write_text(_SETTINGS.replace("{enabled}", "trigpoint=true" * installed))
    (folder / "steps.py").write_text(script, encoding="utf-8")
    environment = {**profile.environment, "QT_QPA_PLATFORM": "xcb", "TRIGPOINT_SESSION": str(folder)}
    command = [
        *_without_network(),
        *("xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x1000x24"),
        *("qgis", "--nologo", "--noversioncheck", "--profiles-path", str(profile.folder)),
        *("--code", str(Path(__file__).with_name("desktop_session.py"))),
    ]
    log = folder / "desktop.log"
    with log.open("w") as output:
        process = subprocess.Popen(command, env=environment, stdout=output, stderr=output, start_new_session=True)
        try:
            process.wait(timeout)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGTERM)
            process.wait()
    outcome = folder / "outcome.json"
    assert outcome.exists(), f"QGIS ended with status {process.returncode}:\n{log.read_text()}"
    answer = json.loads(outcome.read_text())
    assert not answer["errors"], "\n".join(answer["errors"])
    return answer["value"]


def run_steps(profile, module, function, folder, timeout=180):
    """Run a function of a module in this package as the script's `steps`."""
    tests = str(Path(__file__).resolve().parent.parent)
    script = f"import sys\nsys.path.append({tests!r})\nfrom support.{module} import {function} as steps\n"
    return run_desktop(profile, script, folder, timeout)


def _without_network():
    """The desktop would call out for news and plugins."""
    allowed = shutil.which("unshare") and subprocess.run(["unshare", "-n", "true"], capture_output=True).returncode == 0
    return ["unshare", "-n"] if allowed else []
