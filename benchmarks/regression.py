"""Every kind of case, searched by this checkout and by another with the same seeds. Exits with 1 if any got worse.

    python -m benchmarks.regression OTHER_CHECKOUT [CASE or FILE...] [--seconds S] [--seeds N]

The two search at the same time, on one core each, so a change in the machine's speed falls on both. This checkout's
judge scores both layouts. A case got worse if fewer of its layouts are legal, or if the mean difference of the paired
scores is above both twice its standard error and 0.2%.
"""

import argparse
import json
import math
import os
import statistics
import sys
import tempfile
import warnings
from pathlib import Path
from subprocess import PIPE, Popen

from benchmarks.cases import CASES, Case, from_file
from benchmarks.peers import value_of
from flatsat_engine import InputWarning, Placement, Problem, check
from flatsat_engine.formats.problem import problem_to_data

NEGLIGIBLE = 0.002
SEARCHER = """
import json, sys
from flatsat_engine import Settings, load, optimize
for line in sys.stdin:
    path, settings = json.loads(line)
    layout = optimize(load(path), Settings(workers=1, **settings)).layout
    print(json.dumps({name: [at.module, at.x, at.y, at.angle] for name, at in layout.items()}), flush=True)
"""
"""It uses only the public API, so that it runs in any release."""


def is_worse(ours: list[float], theirs: list[float]) -> bool:
    """The values are paired by seed. Lower is better, and an illegal layout's value is infinite."""
    legal, legal_before = (sum(map(math.isfinite, values)) for values in (ours, theirs))
    pairs = [(new, old) for new, old in zip(ours, theirs, strict=True) if math.isfinite(new + old)]
    if legal != legal_before or not pairs:
        return legal < legal_before
    losses = [new - old for new, old in pairs]
    error = statistics.stdev(losses) / math.sqrt(len(losses)) if len(losses) > 1 else 0.0
    return statistics.mean(losses) > max(2 * error, NEGLIGIBLE * statistics.mean(old for _, old in pairs))


def _search(searchers: "list[Popen[str]]", problem: Problem, file: Path, settings: dict[str, object]) -> list[float]:
    for searcher in searchers:
        print(json.dumps([str(file), settings]), file=searcher.stdin, flush=True)
    answers = [searcher.stdout.readline() for searcher in searchers if searcher.stdout]
    if not all(answers):
        sys.exit(f"A checkout failed on {problem.name}; its error is above.")
    layouts = ({name: Placement(*at) for name, at in json.loads(answer).items()} for answer in answers)
    return [value_of(check(problem, layout)) for layout in layouts]


def _compare(searchers: "list[Popen[str]]", case: Case, seconds: float, seeds: int) -> list[list[float]]:
    with tempfile.TemporaryDirectory() as name:
        problem, file = case.make(Path(name)), Path(name, "case.json")
        file.write_text(json.dumps(problem_to_data(problem, file.parent)), "utf-8")
        runs = ({"method": case.method, "time_limit": seconds, "seed": seed} for seed in range(seeds))
        return [list(side) for side in zip(*(_search(searchers, problem, file, run) for run in runs), strict=True)]


def _summary(values: list[float]) -> str:
    legal = [value for value in values if math.isfinite(value)]
    return f"{statistics.mean(legal):.5g} ({len(legal)} legal)" if legal else "none legal"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", type=Path)
    parser.add_argument("cases", nargs="*", default=list(CASES), help=f"problem files, or any of: {', '.join(CASES)}")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    if not (arguments.other / "flatsat_engine").is_dir():
        parser.error(f"{arguments.other} is not a checkout; make one with git worktree add.")
    if unknown := [name for name in arguments.cases if name not in CASES and not Path(name).is_file()]:
        parser.error(f"{unknown[0]} is neither a file nor one of the cases: {', '.join(CASES)}.")
    warnings.simplefilter("ignore", InputWarning)
    command, one_core = [sys.executable, "-W", "ignore", "-c", SEARCHER], os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    roots = Path(__file__).resolve().parents[1], arguments.other
    searchers = [Popen(command, cwd=root, env=one_core, stdin=PIPE, stdout=PIPE, text=True) for root in roots]
    _compare(searchers, CASES["flatsat-32"], 0.1, 1)  # so that neither compiles during a search of the other
    print("| Case | This checkout | The other | |\n|---|---|---|---|")
    has_worse = False
    for name in arguments.cases:
        ours, theirs = _compare(searchers, CASES.get(name) or from_file(Path(name)), arguments.seconds, arguments.seeds)
        flag = "WORSE" if is_worse(ours, theirs) else "better" if is_worse(theirs, ours) else ""
        print(f"| {Path(name).stem} | {_summary(ours)} | {_summary(theirs)} | {flag} |", flush=True)
        has_worse |= flag == "WORSE"
    for searcher in searchers:
        searcher.communicate()
    return int(has_worse)


if __name__ == "__main__":
    sys.exit(main())
