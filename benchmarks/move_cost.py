"""The time of one move of the search, beside that of another checkout in the same run.

python -m benchmarks.move_cost OTHER_CHECKOUT [PROBLEM...]

The two take turns at the same short search on one core. A machine's speed drifts, so the ratio is taken turn by turn.
Each figure is a median.
"""

import argparse
import sys
from pathlib import Path
from statistics import median
from subprocess import PIPE, Popen

HERE = Path(__file__).resolve().parent
SEARCHER = """
import os, sys, time
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
from flatsat_engine import Settings, load, optimize
from flatsat_engine.search import solve
search, spent = solve._search, []
def timed(*arguments):
    started = time.process_time()
    found = search(*arguments)
    spent.append(time.process_time() - started)
    return found
solve._search = timed
for path in sys.stdin:
    result = optimize(load(path.strip()), Settings(effort=0.003, workers=1))
    print(spent[-1] / result.run.history[-1][0], result.score, flush=True)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("problems", type=Path, nargs="*", default=[HERE / "flatsat-32.toml", HERE / "scatter-320.toml"])
    parser.add_argument("--turns", type=int, default=60)
    arguments = parser.parse_args()
    searchers = [
        Popen([sys.executable, "-c", SEARCHER], cwd=root, stdin=PIPE, stdout=PIPE, text=True)
        for root in (HERE.parent, arguments.other)
    ]
    print("| Problem | This checkout | The other | Ratio | Scores |\n|---|---|---|---|---|")
    for problem in arguments.problems:
        turns = [[_turn(searcher, problem) for searcher in searchers] for _ in range(arguments.turns)]
        ours, theirs = (median(seconds for seconds, _ in side) for side in zip(*turns, strict=True))
        ratio = median(here[0] / there[0] for here, there in turns)
        scores = ", ".join(f"{score:.6f}" for _, score in turns[0])
        print(f"| {problem.stem} | {ours * 1e6:.2f} µs | {theirs * 1e6:.2f} µs | {ratio:.3f} | {scores} |", flush=True)
    for searcher in searchers:
        searcher.communicate()


def _turn(searcher: "Popen[str]", problem: Path) -> tuple[float, ...]:
    assert searcher.stdin and searcher.stdout
    print(problem.resolve(), file=searcher.stdin, flush=True)
    return tuple(map(float, searcher.stdout.readline().split()))


if __name__ == "__main__":
    main()
