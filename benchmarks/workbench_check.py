"""How long the workbench's Check takes after a part is dragged: reading the model, and the engine's answer.

The peer is what a macro would do: FreeCAD's own boolean on every pair of solids whose boxes meet.
Run `python benchmarks/workbench_check.py`. It starts FreeCAD, which runs this file again.
"""

import os
import statistics
import subprocess
import sys
import time
from itertools import combinations
from pathlib import Path
from typing import Any

CHECKOUT = Path(__file__).resolve().parents[1]
PROBLEMS = ("templates/flatsat-32.toml", "benchmarks/scatter-320.toml")
TRAY = "32 real parts in a tray"
DRAGS = 9


def start_freecad() -> None:
    from flatsat_engine.freecad.headless import freecad_environment
    from flatsat_engine.freecad.locating import freecad_command

    environment = freecad_environment() | {"FLATSAT_PYTHON": sys.executable}
    command = [*freecad_command(), __file__]
    ended = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    figures = [line for line in ended.stdout.splitlines() if line.startswith((*PROBLEMS, TRAY))]
    print("\n".join(figures))
    if len(figures) <= len(PROBLEMS):
        sys.exit(ended.stderr)


def tray_with_parts(api: Any) -> Any:
    """32 filleted bays, each with a finned, drilled case that nearly fills it, so that a drag hits a rib."""
    import FreeCAD
    import Part

    def add(name: str, shape: Any, x: float = 0, y: float = 0, z: float = 0) -> Any:
        obj = document.addObject("Part::Feature", name)
        obj.Shape, obj.Placement.Base = shape, FreeCAD.Vector(x, y, z)
        return obj

    def block(length: float, width: float, height: float, x: float = 0, y: float = 0, z: float = 0) -> Any:
        return Part.makeBox(length, width, height, FreeCAD.Vector(x, y, z))

    document: Any = FreeCAD.newDocument("Tray")
    corners = [(5 + 155 * i, 5 + 125 * j) for i in range(8) for j in range(4)]
    bay = block(150, 120, 40)
    bay = bay.makeFillet(4, [edge for edge in bay.Edges if edge.BoundBox.ZMin < 39])
    case = block(136, 106, 30).fuse([block(3, 106, 15, x, 0, 30) for x in range(20, 120, 10)])
    case = case.cut([Part.makeCylinder(2, 30, FreeCAD.Vector(x, y, 0)) for x in (8, 128) for y in (8, 98)])
    tray = block(1245, 505, 25).cut([bay.translated(FreeCAD.Vector(x, y, 3)) for x, y in corners])
    api.define_panel(document, add("Tray", tray), density=2700)
    api.define_components(document, [add("Case", case, x + 7, y + 7, 3) for x, y in corners], density=1500)
    return document


def time_every_pair(document: Any) -> float:
    start = time.perf_counter()
    for a, b in combinations([obj.Shape for obj in document.findObjects("Part::Feature") if obj.Shape.Solids], 2):
        if a.BoundBox.intersect(b.BoundBox):
            a.common(b)
    return time.perf_counter() - start


def measure() -> None:
    sys.path.insert(0, str(CHECKOUT / "freecad_workbench"))
    from flatsat_workbench import api
    from flatsat_workbench.document.reading import read_document
    from flatsat_workbench.engine.client import Engine

    for name in (*PROBLEMS, TRAY):
        document, seconds = tray_with_parts(api) if name == TRAY else api.import_problem(CHECKOUT / name), []
        with Engine() as engine:
            for _ in range(1 + DRAGS):
                start = time.perf_counter()
                reading = read_document(document)
                engine.call("check", problem=reading.problem)
                seconds.append(time.perf_counter() - start)
                next(iter(reading.components.values())).part.object.Placement.Base.x += 5
        figures = f"first check {seconds[0]:.2f} s, after a drag {statistics.median(seconds[1:]):.2f} s"
        os.write(1, f"\n{name}: {figures}; FreeCAD's booleans {time_every_pair(document):.2f} s\n".encode())
    os._exit(0)


if "FreeCAD" in sys.modules:
    measure()
elif __name__ == "__main__":
    start_freecad()
