"""Gather every literal of `tr` and `mark` into Qt's .ts files, and compile those that hold a language."""

from __future__ import annotations

import ast
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from .package import NAME, ROOT, shipped_files

FOLDER = ROOT / "plugin" / "i18n"
CONTEXT = "Trigpoint"


def literals() -> dict[str, tuple[Path, int]]:
    """Return each translatable text, and where it first stands. Qt's own extractor does not know `mark`."""
    found: dict[str, tuple[Path, int]] = {}
    for path in (path for path in shipped_files() if path.suffix == ".py"):
        for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("tr", "mark") and node.args:
                text = node.args[0]
                if isinstance(text, ast.Constant) and isinstance(text.value, str):
                    found.setdefault(text.value, (path, node.lineno))
    return found


def update(path: Path) -> None:
    """Write the file with today's texts, keeping its translations of those that remain."""
    old = ElementTree.parse(path).getroot() if path.exists() else ElementTree.Element("TS", version="2.1")
    known = {message.findtext("source"): message.find("translation") for message in old.iter("message")}
    root = ElementTree.Element("TS", old.attrib)
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = CONTEXT
    for text, (source, line) in literals().items():
        message = ElementTree.SubElement(context, "message")
        ElementTree.SubElement(message, "location", filename=f"../../{source.as_posix()}", line=str(line))
        ElementTree.SubElement(message, "source").text = text
        translation = known.get(text)
        message.append(ElementTree.Element("translation", type="unfinished") if translation is None else translation)
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def main(folder: Path = FOLDER) -> None:
    """Write the template trigpoint.ts, and update and compile each trigpoint_LANGUAGE.ts."""
    folder.mkdir(exist_ok=True)
    languages = sorted(folder.glob(f"{NAME}_*.ts"))
    for path in (folder / f"{NAME}.ts", *languages):
        update(path)
        print(path)
    if languages:
        if shutil.which("lrelease") is None:
            raise SystemExit("lrelease is missing. Install Qt's tools (on Debian: qttools5-dev-tools).")
        subprocess.run(["lrelease", *map(str, languages)], check=True)


if __name__ == "__main__":
    main()
