"""Prints the workbench's strings as a Qt Linguist file. Run it with the engine's Python.

Qt's lupdate cannot tell the context of the workbench's `tr`, nor see the labels that come from the engine.
"""

import ast
import sys
from pathlib import Path
from xml.etree import ElementTree

from flatsat_engine.model.registry import KEYS, OBJECTIVES, RULES


def source_strings() -> list[str]:
    found = [text for entry in OBJECTIVES.values() for text in (entry.label, entry.meaning)]
    found += [text for kind in RULES.values() for text in (kind.label, kind.meaning)]
    found += [text for key in KEYS for text in (key.label, key.tip) if text]
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            match node:
                case ast.Call(func=ast.Name(id="tr"), args=[ast.Constant(value=str(text))]):
                    found.append(text)
    return list(dict.fromkeys(found))


def main() -> None:
    root = ElementTree.Element("TS", version="2.1")
    context = ElementTree.SubElement(root, "context")
    ElementTree.SubElement(context, "name").text = "FlatSat"
    for text in source_strings():
        message = ElementTree.SubElement(context, "message")
        ElementTree.SubElement(message, "source").text = text
        ElementTree.SubElement(message, "translation", type="unfinished")
    ElementTree.indent(root)
    sys.stdout.buffer.write(ElementTree.tostring(root, "utf-8", xml_declaration=True))


if __name__ == "__main__":
    main()
