"""Panels with no heat pipes: the search's hottest component, beside that of a layout that is known to be good.

    python -m benchmarks.cooling [FILE...] [--seconds S] [--seeds N]

Each file has its known layout beside it. The last two columns count the legal results when every component has a limit
2 K above the known layout's hottest.
"""

import argparse
import statistics
from pathlib import Path

from benchmarks.cases import COOL, HERE, known_hottest, limited
from flatsat_engine import Problem, Result, Settings, load, optimize


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, default=[HERE / "cool" / f"{name}.toml" for name in COOL])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()

    def searches(problem: Problem, method: str) -> list[Result]:
        runs = (Settings(method=method, seed=seed, time_limit=arguments.seconds) for seed in range(arguments.seeds))
        return [optimize(problem, settings) for settings in runs]

    print("| Case | Known, °C | Search, °C | Legal under the limit | By `--method repair` |\n" + "|---" * 5 + "|")
    for file in arguments.files:
        solved = (result.temperatures for result in searches(load(file), "memetic"))
        hottest = [max(found.components.values()) for found in solved if found]
        spread = f"{statistics.median(hottest):.1f} ({min(hottest):.1f} to {max(hottest):.1f})"
        legal = (sum(r.feasible for r in searches(limited(file), method)) for method in ("memetic", "repair"))
        counts = " | ".join(f"{count} of {arguments.seeds}" for count in legal)
        print(f"| {file.stem} | {known_hottest(file):.1f} | {spread} | {counts} |", flush=True)


if __name__ == "__main__":
    main()
