"""The half of `desktop.run_desktop` that runs inside QGIS."""

import faulthandler
import json
import os
import runpy
import sys
import time
import traceback
from pathlib import Path

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface


class Desktop:
    """What a script's `steps` is given. `folder` is its own scratch folder."""

    def __init__(self, folder):
        self.iface, self.folder = iface, folder
        self.shots = Path(os.environ.get("TRIGPOINT_SHOTS") or folder)
        self.shots.mkdir(parents=True, exist_ok=True)
        iface.mainWindow().setGeometry(0, 0, 1600, 1000)
        iface.mainWindow().findChild(QDockWidget, "Browser").hide()

    def pause(self, milliseconds=100):
        loop = QEventLoop()
        QTimer.singleShot(milliseconds, loop.quit)
        loop.exec()

    def wait_until(self, condition, seconds=90):
        deadline = time.monotonic() + seconds
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError("the desktop never reached the awaited state")
            self.pause(20)

    def add_layer(self, source, name, provider="ogr"):
        layer = QgsProject.instance().addMapLayer(QgsVectorLayer(str(source), name, provider))
        self.pause()
        return layer

    def open_dialog(self, algorithm, parameters):
        import processing

        dialog = processing.createAlgorithmDialog(algorithm, parameters)
        dialog.show()
        self.pause()
        return dialog

    def run_dialog(self, dialog):
        """Press Run, and return the results once the background task has ended; they are empty if it failed."""
        finished = []
        dialog.algorithmFinished.connect(lambda _, results: finished.append(results))
        dialog.runButton().click()
        self.wait_until(lambda: finished)
        return finished[0]

    def shoot(self, name, widget=None):
        """Save a picture of a widget, or of the main window, once the map is drawn."""
        self.pause(400)
        self.wait_until(lambda: not iface.mapCanvas().isDrawing())
        (widget or iface.mainWindow()).grab().save(str(self.shots / f"{name}.png"))


def main():
    faulthandler.enable(sys.__stderr__)
    folder, errors, value = Path(os.environ["TRIGPOINT_SESSION"]), [], None

    def note_traceback(message, tag, level):
        if "Traceback" in message:
            errors.append(f"{tag}: {message}")

    sys.excepthook = lambda *error: errors.append("".join(traceback.format_exception(*error)))
    QgsApplication.messageLog().messageReceived.connect(note_traceback)
    try:
        value = runpy.run_path(str(folder / "steps.py"))["steps"](Desktop(folder))
    except Exception:
        errors.append(traceback.format_exc())
    (folder / "outcome.json").write_text(json.dumps({"value": value, "errors": errors}, default=str))
    # A polite exit would stop to ask about the unsaved project.
    os._exit(0)


QTimer.singleShot(0, main)
