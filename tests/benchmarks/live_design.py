"""How long a live design takes from an edit to the repainted panel.

    cd tests && python -m benchmarks.live_design [--points 200] [--edits 40]

Each edit is a mouse gesture in the real desktop. The clock starts before the button is pressed, and stops once the
verdict, the criteria and the ellipses are replaced and the panel is painted.
A second figure includes drawing the layers.
"""

import argparse
import os
import random
import runpy
import statistics
import tempfile
import time
from itertools import product
from pathlib import Path

TESTS = Path(__file__).resolve().parent.parent
SCRIPT = """
import sys
sys.path.append({tests!r})
from benchmarks.live_design import measure
steps = lambda desktop: measure(desktop, {points}, {edits})
"""
ORIGIN, SPACING, ROWS = (7_434_000, 5_546_000), 100, 10


def grid(count):
    """Return the places of a grid whose corners are fixed, and the records of its points and observations."""
    from qgis.core import QgsGeometry, QgsPointXY

    rng, columns = random.Random(1), count // ROWS
    cells = list(product(range(columns), range(ROWS)))
    places = {cell: tuple(SPACING * k + rng.uniform(-15, 15) for k in cell) for cell in cells}
    at = {cell: QgsPointXY(ORIGIN[0] + x, ORIGIN[1] + y) for cell, (x, y) in places.items()}
    names = {cell: f"P{k}" for k, cell in enumerate(cells, 1)}
    corners = set(product((0, columns - 1), (0, ROWS - 1)))
    points = [
        ({"id": names[c], "role": "fixed" if c in corners else "new"}, QgsGeometry.fromPointXY(at[c])) for c in cells
    ]
    observations = [
        ({"type": kind, "from": names[i, j], "to": names[other]}, QgsGeometry.fromPolylineXY([at[i, j], at[other]]))
        for i, j in cells
        for other in ((i + 1, j), (i, j + 1), (i - 1, j), (i, j - 1))
        if other in at
        for kind in ("direction", "distance")
    ]
    return places, points, observations


def measure(desktop, count, edits):
    """Return what was measured, and the seconds of wall clock and of processor time for each kind of gesture."""
    from qgis.core import Qgis, QgsCoordinateReferenceSystem, QgsProject
    from qgis.PyQt.QtCore import QEventLoop
    from qgis.utils import plugins

    from support.panel import Mouse, pause, settle
    from trigpoint.ui.design.layers import add_to_project, create_network

    plugins["trigpoint"].launcher.open()
    panel, canvas = plugins["trigpoint"].launcher.panel, desktop.iface.mapCanvas()
    places, points, observations = grid(count)
    crs = QgsCoordinateReferenceSystem("EPSG:2178")
    layers = create_network(
        desktop.folder / "grid.gpkg", crs, levelling=False, points=points, observations=observations
    )
    add_to_project(list(layers.values()), "grid", QgsProject.instance())
    pause(500)
    panel.form.tolerance.setValue(10)
    panel.commands.design.click()
    settle(panel)

    mouse, times, loop = Mouse(canvas, ORIGIN), {}, QEventLoop()
    panel.session.changed.connect(loop.quit)
    drawn = []
    canvas.mapCanvasRefreshed.connect(lambda: drawn.append(time.perf_counter()))
    inner = [(i, j) for i, j in places if 0 < i < count // ROWS - 1 and 0 < j < ROWS - 1]
    for number, (i, j) in enumerate(random.Random(2).sample(inner, edits)):
        kind, start = ("drag a point", "draw a sight")[number % 2], places[i, j]
        panel.bar.use(("new", "sight")[number % 2])
        if number % 2:
            end = places[i + 1, j + 1]
        else:
            end = places[i, j] = start[0] + 25, start[1] + 25
        # A user needs at least this long to aim the next edit.
        pause(500)
        before, began = panel.session.run, (time.perf_counter(), time.process_time())
        mouse.drag(start, end)
        while panel.session.run is before:
            loop.exec()
        panel.repaint()
        times.setdefault(kind, []).append((time.perf_counter() - began[0], time.process_time() - began[1]))
        while not drawn or drawn[-1] < began[0]:
            pause()
        times.setdefault("either, until the layers are drawn too", []).append(
            (drawn[-1] - began[0], time.process_time() - began[1])
        )
        if not panel.session.run or panel.banner.kind not in ("pass", "fail"):
            raise RuntimeError(panel.banner.text.text())
    return f"QGIS {Qgis.QGIS_VERSION}, {len(points)} points, {len(observations)} observations", times


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", type=int, default=200)
    parser.add_argument("--edits", type=int, default=40)
    arguments = parser.parse_args()
    runpy.run_path(str(TESTS / "conftest.py"))
    from support.desktop import run_desktop
    from trigpoint.tools.profile import Profile

    script = SCRIPT.format(tests=str(TESTS), **vars(arguments))
    with tempfile.TemporaryDirectory() as scratch:
        what, times = run_desktop(Profile.with_plugin(Path(scratch)), script, Path(scratch), timeout=600)
    print(f"{what}, {os.cpu_count()} cores")
    for kind, pairs in sorted(times.items()):
        wall, processor = ([1000 * each for each in column] for column in zip(*pairs))
        print(
            f"{kind}: median {statistics.median(wall):.0f} ms, slowest {max(wall):.0f} ms, "
            f"{sum(each <= 200 for each in wall)} of {len(wall)} within 200 ms; "
            f"processor time of all threads, median {statistics.median(processor):.0f} ms"
        )


if __name__ == "__main__":
    main()
