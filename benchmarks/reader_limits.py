"""Time and peak memory of the readers on files at and past their limits. Needs Linux or macOS.

Usage: python benchmarks/reader_limits.py
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from flatsat_engine.formats.table_writing import write_table
from flatsat_engine.inputs import limits

SQUARE = [[0, 0], [9000, 0], [9000, 9000], [0, 9000]]
LOAD = """
import sys, flatsat_engine
try:
    flatsat_engine.load(sys.argv[1])
except flatsat_engine.InputError:
    sys.exit(2)
"""


def problem(outline: object = SQUARE, components: object = None) -> str:
    return json.dumps(
        {
            "format": 1,
            "name": "limits",
            "weights": {"inertia": 1},
            "panels": [{"name": "main", "thickness": 20, "outline": outline}],
            "modules": [{"name": "bay", "panel": "main", "side": "front"}],
            "components": components or some_components(1),
        }
    )


def some_components(count: int) -> list[dict[str, object]]:
    return [{"name": f"Component {number}", "size": [90, 60, 40], "mass": 0.5, "power": 2} for number in range(count)]


def dxf(entities: Iterator[str]) -> str:
    header = "0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n70\n4\n0\nENDSEC\n"
    return f"{header}0\nSECTION\n2\nENTITIES\n{''.join(entities)}0\nENDSEC\n0\nEOF\n"


def ring(count: int) -> Iterator[str]:
    points = [(4000 * math.cos(math.tau * k / count), 4000 * math.sin(math.tau * k / count)) for k in range(count)]
    for (x, y), (to_x, to_y) in zip(points, points[1:] + points[:1], strict=True):
        yield f"0\nLINE\n8\n0\n10\n{x:.6f}\n20\n{y:.6f}\n11\n{to_x:.6f}\n21\n{to_y:.6f}\n"


def cases(folder: Path) -> Iterator[tuple[str, str]]:
    """Each case's label and problem file, with the files it links to written in the folder."""
    most = limits.COMPONENTS
    yield f"{most:,} components in JSON", problem(components=some_components(most))
    for suffix in ("csv", "xlsx"):
        write_table(some_components(most), folder / f"t.{suffix}")
        yield f"{most:,} components in {suffix.upper()}", problem(components=f"t.{suffix}")
    with zipfile.ZipFile(folder / "t.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(limits.UNPACKED_WORKBOOK_BYTES))
    yield "Workbook past the unpacked size", problem(components="t.xlsx")
    (folder / "t.csv").write_text("name,size,mass,power\n" + "a,b,c,d\n" * (limits.TABLE_ROWS - 2))
    yield "Table with every row wrong", problem(components="t.csv")
    yield "Problem past the most values", problem([[]] * limits.PROBLEM_VALUES)
    wrong = [{"name": "Component", "mass": 1, "holes": [["x"] * 3] * limits.HOLES}] * (limits.PROBLEM_VALUES // 2100)
    yield "Problem of the most values, all wrong", problem(components=wrong)
    yield "Outline of huge arcs", problem([[x, 0, 1e5] for x in range(limits.OUTLINE_VERTICES)])
    for count in (limits.OUTLINE_VERTICES, limits.DXF_RECORDS - 10, 8 * limits.DXF_RECORDS):
        (folder / "o.dxf").write_text(dxf(ring(count)))
        yield f"DXF contour of {count:,} loose lines", problem("o.dxf")


def main() -> None:
    print("| File | Outcome | CPU time (s) | Peak memory (MB) |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "problem.json"
        for label, text in cases(Path(folder)):
            path.write_text(text)
            child = subprocess.Popen([sys.executable, "-W", "ignore", "-c", LOAD, str(path)])
            _, status, usage = os.wait4(child.pid, 0)
            outcome = {0: "read", 2: "refused"}.get(os.waitstatus_to_exitcode(status), "CRASHED")
            megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
            print(f"| {label} | {outcome} | {usage.ru_utime + usage.ru_stime:.1f} | {megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main()
