"""Routes Trigpoint's text through Qt's translations."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from ..core.language import set_translator

CONTEXT = "Trigpoint"
FOLDER = Path(__file__).parent / "i18n"


def install_translation(locale: str, folder: Path = FOLDER) -> QTranslator:
    """Load trigpoint_`locale`.qm, or that of its language, if there is one. The caller keeps the translator alive."""
    translator = QTranslator()
    if translator.load(f"trigpoint_{locale}", str(folder)):
        QCoreApplication.installTranslator(translator)
    set_translator(lambda text: QCoreApplication.translate(CONTEXT, text))
    return translator
