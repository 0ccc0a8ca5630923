"""The plugin's icon."""

from pathlib import Path

ICON_PATH = str(Path(__file__).parent / "icons" / "trigpoint.svg")
