"""Opening DXF files, including the incomplete ones that simple writers produce."""

import io
import logging
import re
from pathlib import Path
from typing import Any

import ezdxf
from ezdxf.filemanagement import dxf_file_info

from flatsat_engine.errors import InputError
from flatsat_engine.inputs import limits
from flatsat_engine.inputs.reading import decode_unicode, read_bytes, tidy_lines

_MARKERS = {
    "LWPOLYLINE": "AcDbPolyline",
    "SPLINE": "AcDbSpline",
    "ELLIPSE": "AcDbEllipse",
    "MTEXT": "AcDbMText",
    "HATCH": "AcDbHatch",
}
"""The entities that ezdxf will not read without their subclass marker."""
_OF_THE_RECORD, _OF_EVERY_ENTITY = {"5"}, {"6", "8", "48", "60", "62", "67", "370", "420"}


def load_dxf(path: Path) -> Any:
    raw = read_bytes(path, limits.DXF_BYTES)
    if raw.startswith(b"AC10"):
        raise InputError(f"{path}: is a DWG drawing; save it as DXF.")
    is_binary = raw.startswith(b"AutoCAD Binary DXF")
    tags = len(raw) // 5 if is_binary else max(raw.count(b"\n"), raw.count(b"\r")) // 2
    if tags > limits.DXF_TAGS or len(re.findall(rb"\n *0\r?\n[A-Z]", raw)) > limits.DXF_RECORDS:
        raise InputError(
            f"{path}: holds more than the limit of {limits.DXF_RECORDS:,} entities or {limits.DXF_TAGS:,} values; "
            "save the outline alone."
        )
    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    lines = [] if is_binary else tidy_lines(_decoded(raw, path)).split("\n")
    text = "\n".join(line.rstrip(" \t") for line in lines).lstrip("\n")
    document = ezdxf.readfile(path) if is_binary else ezdxf.read(io.StringIO(_with_markers(text)))
    if b"$INSUNITS" not in raw and "$INSUNITS" not in text:
        # For a file without a header ezdxf makes one up, which declares metres.
        document.header["$INSUNITS"] = 0
    return document


def _decoded(raw: bytes, path: Path) -> str:
    try:
        return decode_unicode(raw)
    except UnicodeDecodeError:
        return raw.decode(dxf_file_info(path).encoding, errors="surrogateescape")


def _with_markers(text: str) -> str:
    if all(text.count(f"\n{kind}\n") <= text.count(f"\n{marker}\n") for kind, marker in _MARKERS.items()):
        return text
    lines = text.split("\n")
    records: list[list[tuple[str, str]]] = [[]]
    for code, value in zip(lines[::2], lines[1::2], strict=False):
        records += [[]] if code.strip() == "0" else []
        records[-1].append((code.strip(), value))
    return "".join(f"{code}\n{value}\n" for record in records if record for code, value in _marked(record))


def _marked(record: list[tuple[str, str]]) -> list[tuple[str, str]]:
    start, *tags = record
    marker = _MARKERS.get(start[1].strip())
    if marker is None or {"AcDbEntity", marker} <= {value.strip() for code, value in tags if code == "100"}:
        return record
    head, common = ([tag for tag in tags if tag[0] in codes] for codes in (_OF_THE_RECORD, _OF_EVERY_ENTITY))
    own = [tag for tag in tags if tag[0] not in {"100", *_OF_THE_RECORD, *_OF_EVERY_ENTITY}]
    return [start, *head, ("100", "AcDbEntity"), *common, ("100", marker), *own]
