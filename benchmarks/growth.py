"""How processor time grows with the number of components, for the three commands.

python -m benchmarks.growth [SMALL LARGE]
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

PITCH = 180
COMMANDS = {"check": [], "optimize": ["--time-limit", "10", "--out", "out"], "export": ["--out", "out"]}


def shelved(count: int) -> dict[str, Any]:
    """A legal grid on both faces: four blind inserts and a cable each, a pipe a row, and one large gap rule."""
    rng, columns = np.random.default_rng(0), math.ceil(math.sqrt(count))
    rows, names = math.ceil(count / 2 / columns), [f"Box {number}" for number in range(count)]
    length, width = columns * PITCH, rows * PITCH
    components = [
        {
            "name": name,
            "size": rng.integers((90, 80, 20), (130, 120, 90)).tolist(),
            "mass": round(rng.uniform(0.3, 3), 2),
            "power": int(rng.integers(30)),
            "holes": {"pitch": [70, 60], "diameter": 4.5},
            "placement": {
                "module": ("front", "rear")[n % 2],
                "x": (n // 2 % columns + 0.5) * PITCH + (-9, 9)[n % 2],
                "y": (n // 2 // columns + 0.5) * PITCH,
                "angle": 0,
            },
        }
        for n, name in enumerate(names)
    ]
    heights = [(row + 0.5) * PITCH for row in range(rows)]
    halves = {"components": names[: count // 2], "others": names[count // 2 :]}
    return {
        "format": 1,
        "name": "shelved",
        "clearance": 10,
        "weights": {"inertia": 2, "pipe_spread": 1, "harness": 1},
        "panels": [{"name": "main", "thickness": 25, "outline": [[0, 0], [length, 0], [length, width], [0, width]]}],
        "modules": [{"name": side, "panel": "main", "side": side} for side in ("front", "rear")],
        "heat_pipes": [
            {"name": f"Pipe {y}", "panel": "main", "start": [20, y], "end": [length - 20, y], "width": 20}
            for y in heights
        ],
        "inserts": {"diameter": 10, "depth": 10},
        "components": components,
        "connections": [
            {"from": name, "to": names[(n + rng.integers(1, count)) % count]} for n, name in enumerate(names)
        ],
        "rules": [{"kind": "min_distance", "distance": 15, "measure": "gap", **halves}],
    }


def measure(command: str, problem: Path) -> tuple[float, float]:
    """Seconds of processor and of wall time."""
    before = os.times()
    arguments = [sys.executable, "-m", "flatsat_engine", command, problem.name, *COMMANDS[command]]
    subprocess.run(arguments, cwd=problem.parent, check=True, capture_output=True)
    _, _, user, system, wall = (now - then for now, then in zip(os.times(), before, strict=True))
    return user + system, wall


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("counts", nargs="*", type=int, default=[320, 3200])
    small, large = parser.parse_args().counts
    print(f"| Command | {small} | {large} | Ratio | Wall time |\n" + "|---" * 5 + "|")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{count}.json") for count in (small, large)]
        for path in paths:
            path.write_text(json.dumps(shelved(int(path.stem))))
        for command in COMMANDS:
            (first, first_wall), (second, second_wall) = (measure(command, path) for path in paths)
            times = f"{first:.1f} s | {second:.1f} s | {second / first:.1f} | {first_wall:.0f} s, {second_wall:.0f} s"
            print(f"| `{command}` | {times} |", flush=True)


if __name__ == "__main__":
    main()
