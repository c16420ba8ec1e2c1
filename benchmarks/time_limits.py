"""The wall time of whole `flatsat optimize` commands, against their time limits.

python -m benchmarks.time_limits [CASE...] [--limits S...] [--workers N] [--method NAME]

Each cell has the seconds, and in brackets the score. `shelved-N` has N components and no thermal model, `cooled-320` is
scatter-320 with temperatures, and `plate-N` is the soak's satellite N, whose plates and parts are STEP solids.
`solids-N` is that satellite without its thermal model.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

from benchmarks import growth, temperatures
from flatsat_engine import InputWarning, Problem, Settings, load, optimize
from flatsat_engine.formats.problem import problem_to_data
from soak.generating import generate
from soak.trial import planted_result

HERE = Path(__file__).parent
CASES = "solids-14", "shelved-320", "shelved-3200", "thermal-32", "wall-64", "plate-5", "plate-14", "cooled-320"


def plate(seed: int, folder: Path) -> Problem:
    """One of the soak's satellites, with its planted layout as the baseline. Seeds 5 and 14 have a milled plate."""
    planted = planted_result(generate(seed), folder)
    components = (replace(c, placement=planted.layout[c.name]) for c in planted.problem.components)
    return replace(planted.problem, components=tuple(components))


def without_heat(problem: Problem) -> Problem:
    panels = tuple(replace(panel, sandwich=None, conductivity=None) for panel in problem.panels)
    return replace(
        problem.without_temperatures().with_components(problem.component, max_temperature=None), panels=panels
    )


def file_of(name: str, folder: Path) -> Path:
    kind, _, number = name.partition("-")
    if kind == "shelved":
        data = growth.shelved(int(number))
    elif kind == "cooled":
        data = problem_to_data(temperatures.case(f"scatter-{number}"), folder)
    elif kind == "plate":
        data = problem_to_data(plate(int(number), folder / name), folder)
    elif kind == "solids":
        data = problem_to_data(without_heat(plate(int(number), folder / name)), folder)
    else:
        return HERE / f"{name}.toml"
    (path := folder / f"{name}.json").write_text(json.dumps(data), "utf-8")
    return path


def timed(file: Path, out: Path, limit: float, workers: int, method: str) -> str:
    """The command's seconds, and in brackets its score."""
    options = "--out", out, "--time-limit", limit, "--workers", workers, "--method", method
    command = [sys.executable, "-m", "flatsat_engine", "optimize", *map(str, (file, *options))]
    started = time.monotonic()
    run = subprocess.run(command, capture_output=True, check=False)
    seconds = time.monotonic() - started
    if run.returncode:
        return f"{seconds:.1f} s (exit status {run.returncode})"
    return f"{seconds:.1f} s ({json.loads((out / 'result.json').read_bytes())['score']:.3f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--limits", nargs="+", type=float, default=[1, 5, 10, 30])
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--method", default=Settings.method)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", InputWarning)
    optimize(load(HERE / "flatsat-32.toml"), Settings(effort=1e-4))  # so that no run below has to compile
    print("| Case |", *(f"{limit:g} s |" for limit in arguments.limits))
    print("|---" * (1 + len(arguments.limits)) + "|")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.cases:
            file, out = file_of(name, Path(folder)), Path(folder, "out")
            cells = (timed(file, out, limit, arguments.workers, arguments.method) for limit in arguments.limits)
            print(f"| {name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
