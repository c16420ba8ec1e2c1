"""What each part of the default method earns: the same number of moves with one part turned off.

    python -m benchmarks.ablation [FILE...] [--effort X] [--seeds N] [--part de|moves|pipes]

Runs have no time limit, so the figures repeat exactly. Each is the mean over the legal runs ± its standard error.
"""

import argparse
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.generated import tight_packing
from benchmarks.peers import value_of
from flatsat_engine import Problem, Settings, load
from flatsat_engine.search.running.recipe import Recipe
from flatsat_engine.search.solve import solve

FULL = Recipe()


def without_move(name: str) -> Recipe:
    return replace(FULL, moves=FULL.moves | {name: 0})


PARTS = {
    "de": {
        "Mutation and crossover (reheats only)": replace(FULL, recombining=0.0),
        "All generations (best of slow anneals)": replace(FULL, fewest_trials=sys.maxsize),
    },
    "moves": {
        "Smoothing": FULL.unsmoothed(),
        "Adaptive weights (a fixed, high penalty)": FULL.strict(),
        "Sliding to contact": replace(FULL, slide_share=0.0),
        "Swapping": without_move("swap"),
        "Shoving": without_move("shove"),
    },
    "pipes": {"The pipe assignment": replace(FULL, pipe_assignment_shares=())},
}


def cell(problem: Problem, recipe: Recipe, effort: float, seeds: int) -> str:
    runs = [Settings(seed=seed, effort=effort, workers=1) for seed in range(seeds)]
    with ThreadPoolExecutor(Settings().threads) as pool:
        values = [
            value_of(result) for result in pool.map(partial(solve, problem, recipe=recipe), runs) if result.feasible
        ]
    illegal = f" ({seeds - len(values)} illegal)" if len(values) < seeds else ""
    if len(values) < 2:
        return f"-{illegal}"
    return f"{statistics.mean(values):.4f} ± {statistics.stdev(values) / len(values) ** 0.5:.4f}{illegal}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--effort", type=float, default=0.015)
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--part", choices=PARTS, default="moves")
    arguments = parser.parse_args()
    cases = {file.stem: load(file) for file in arguments.files}
    if not cases:
        satellite, scatter = (load(Path(__file__).with_name(f"{name}.toml")) for name in ("flatsat-32", "scatter-320"))
        cases = {
            "flatsat-32": satellite,
            "flatsat-32, move 150": replace(satellite, max_move=150),
            "scatter-320": scatter,
        }
        cases["20 boxes at 92% fill"] = tight_packing(20, 0.92, 1)
    print(f"| Turned off | {' | '.join(cases)} |\n" + "|---" * (len(cases) + 1) + "|")
    for label, recipe in {"Nothing": FULL, **PARTS[arguments.part]}.items():
        cells = (cell(problem, recipe, arguments.effort, arguments.seeds) for problem in cases.values())
        print(f"| {label} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
