"""How long the workbench's Check takes after a part is dragged: reading the model, and the engine's answer.

Run `python benchmarks/workbench_check.py`. It starts FreeCAD, which runs this file again.
"""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
PROBLEMS = ("templates/flatsat-32.toml", "benchmarks/scatter-320.toml")
DRAGS = 9


def start_freecad() -> None:
    from flatsat_engine.freecad.headless import freecad_environment
    from flatsat_engine.freecad.locating import freecad_command

    environment = freecad_environment() | {"FLATSAT_PYTHON": sys.executable}
    command = [*freecad_command(), __file__]
    ended = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    figures = [line for line in ended.stdout.splitlines() if line.startswith(PROBLEMS)]
    print("\n".join(figures))
    if len(figures) < len(PROBLEMS):
        sys.exit(ended.stderr)


def measure() -> None:
    sys.path.insert(0, str(CHECKOUT / "freecad_workbench"))
    from flatsat_workbench import api
    from flatsat_workbench.document.reading import read_document
    from flatsat_workbench.engine.client import Engine

    for problem in PROBLEMS:
        document, seconds = api.import_problem(CHECKOUT / problem), []
        with Engine() as engine:
            for _ in range(1 + DRAGS):
                start = time.perf_counter()
                reading = read_document(document)
                engine.call("check", problem=reading.problem)
                seconds.append(time.perf_counter() - start)
                next(iter(reading.units.values())).part.object.Placement.Base.x += 1
        median = statistics.median(seconds[1:])
        os.write(1, f"\n{problem}: first check {seconds[0]:.2f} s, after a drag {median:.2f} s\n".encode())
    os._exit(0)


if "FreeCAD" in sys.modules:
    measure()
elif __name__ == "__main__":
    start_freecad()
