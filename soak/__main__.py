"""python -m soak [--seeds N] [--first SEED]: a line for each seed, then the totals. Exits with 1 on a failure."""

import argparse
import os
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from soak.trial import Outcome, run_trial


def main() -> int:
    parser = argparse.ArgumentParser(
        "python -m soak",
        description="Check the product's verdicts on generated satellites with OpenCascade and CalculiX.",
    )
    parser.add_argument("--seeds", type=int, default=18, help="how many satellites")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--seconds", type=float, default=5, help="the time limit of each search, in seconds")
    parser.add_argument(
        "--fineness",
        type=int,
        default=1,
        help="divide each of CalculiX's brick elements into this many along each axis",
    )
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="how many seeds run at once")
    parser.add_argument("--out", type=Path, default=Path("out/soak"), help="where the files of failures are kept")
    options = parser.parse_args()
    if not shutil.which("ccx"):
        parser.error("CalculiX's ccx is not on the PATH; install it, for example as Debian's calculix-ccx.")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    trial = partial(run_trial, failures=options.out, seconds=options.seconds, fineness=options.fineness)
    outcomes = []
    with ProcessPoolExecutor(options.jobs, get_context("spawn")) as pool:
        for outcome in pool.map(trial, range(options.first, options.first + options.seeds)):
            print(_line(outcome), flush=True)
            outcomes.append(outcome)
    wrong = sum(bool(outcome.failures) for outcome in outcomes)
    errors = [error for outcome in outcomes for error in outcome.errors.values()]
    print(f"Seeds with a wrong answer: {wrong} of {len(outcomes)}.")
    print(f"Temperatures minus CalculiX's, for {len(errors)} components: {_range(errors)}.")
    print(f"Searches that found a legal layout: {sum(outcome.is_legal for outcome in outcomes)}.")
    print(f"Searches that matched or beat the planted layout: {sum(outcome.is_matched for outcome in outcomes)}.")
    if wrong or not all(outcome.is_matched for outcome in outcomes):
        print(f"The files of the wrong or unmatched seeds are in {options.out}.")
    return int(wrong > 0)


def _range(errors: list[float]) -> str:
    return f"{min(errors):+.2f} to {max(errors):+.2f} K" if errors else "no temperatures"


def _line(outcome: Outcome) -> str:
    search = (
        "matched" if outcome.is_matched else "worse" if outcome.is_legal else f"illegal by {', '.join(outcome.unmet)}"
    )
    failures = "".join(f"\n    WRONG: {failure}" for failure in outcome.failures)
    return f"{outcome.seed}: {outcome.traits}; {search}; {_range(list(outcome.errors.values()))}{failures}"


if __name__ == "__main__":
    sys.exit(main())
