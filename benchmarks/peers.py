"""Score against time for our methods, SciPy's differential evolution and CMA-ES, on one cost function.

    python -m benchmarks.peers FILE... [--seconds S] [--seeds N] [--max-move MM] [--max-changes N] [--only OBJECTIVE]

All four take turns on each seed, so that a change in the machine's speed falls on all alike.
The peers start from the baseline as `--method de` does. Each runs once a core, in its own process, and its best counts.
Their clocks start once they are set up; ours includes set-up. The judge scores every final layout.
"""

import argparse
import json
import math
import statistics
import warnings
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import asdict, dataclass, replace
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import differential_evolution
from threadpoolctl import threadpool_limits

from flatsat_engine import Problem, Progress, Result, Settings, check, load, optimize
from flatsat_engine.files import replacing, write_file
from flatsat_engine.search.kernel.jit import make_ready
from flatsat_engine.search.methods.genes import Genes, Vectors
from flatsat_engine.search.methods.plain_de import CROSSOVER, POPULATION
from flatsat_engine.search.running.monitor import Monitor
from flatsat_engine.search.solve import build_evaluator

OURS = {"memetic": "memetic (default)", "de": "--method de"}
PEERS = {"scipy": "SciPy DE", "cma": "CMA-ES"}
CMA_STEP = 0.05
"""With a diagonal covariance, the best of seven set-ups tried on flatsat-32."""
Curve = list[tuple[float, float]]


@dataclass(frozen=True)
class Outcome:
    value: float
    evaluations: int
    curve: Curve


def _per_score(result: Result) -> float:
    weighted = [name for name, weight in result.problem.weights.items() if weight]
    return result.scales[weighted[0]] if len(weighted) == 1 else 1.0


def value_of(result: Result) -> float:
    """The score, or the objective itself where only one is weighted; infinite if the layout is illegal."""
    return result.score * _per_score(result) if result.feasible else math.inf


def _outcome(result: Result, evaluations: int, curve: Curve) -> Outcome:
    unit = _per_score(result)
    return Outcome(value_of(result), evaluations, [(t, s * unit) for t, s in curve])


def run_ours(problem: Problem, method: str, seconds: float, seed: int) -> Outcome:
    curve: Curve = []

    def record(progress: Progress) -> None:
        if progress.feasible and progress.score is not None:
            curve.append((progress.seconds, progress.score))

    result = optimize(problem, Settings(method=method, seed=seed, time_limit=seconds), on_progress=record)
    return _outcome(result, result.run.history[-1][0] if result.run and result.run.history else 0, curve)


def run_peer(problem: Problem, peer: str, seconds: float, seed: int) -> Outcome:
    make_ready()
    evaluator, rng = build_evaluator(check(problem)), np.random.default_rng(seed)
    warnings.filterwarnings("ignore", module="cma")
    import cma

    monitor = Monitor(seconds)
    genes = Genes(evaluator, monitor, {})
    curve: Curve = []

    def cost(vectors: Vectors) -> Vectors:
        costs = genes.cost(vectors)
        if monitor.best and not monitor.best.excess and (not curve or monitor.best.score < curve[-1][1]):
            curve.append((monitor.elapsed, monitor.best.score))
        return costs

    monitor.offer(evaluator.candidate(evaluator.space.start(rng)))
    with threadpool_limits(1):
        # A peer that converges early starts again round its best layout.
        while not monitor.finished and monitor.best:
            first = genes.scatter(monitor.best.poses, POPULATION, Settings.randomness, rng)
            if peer == "scipy":
                differential_evolution(
                    lambda columns: cost(columns.T),
                    [(0, 1)] * genes.size,
                    init=first,
                    recombination=CROSSOVER,
                    maxiter=10**9,
                    tol=1e-7,
                    polish=False,
                    vectorized=True,
                    updating="deferred",
                    callback=lambda *_, **__: monitor.finished,
                    seed=rng,
                )
                continue
            options = {"popsize": POPULATION, "seed": int(rng.integers(1, 2**31)), "verbose": -9}
            strategy = cma.CMAEvolutionStrategy(first[0], CMA_STEP, options | {"CMA_diagonal": True})
            while not monitor.finished and not strategy.stop():
                asked = np.array(strategy.ask())
                strategy.tell(list(asked), (cost(asked) + np.square(asked - asked.clip(0, 1)).sum(axis=1)).tolist())
    assert monitor.best
    return _outcome(check(problem, evaluator.space.to_layout(monitor.best.poses)), monitor.evaluations, curve)


def run_on_all_cores(pool: Executor, problem: Problem, method: str, seconds: float, seed: int) -> Outcome:
    if method in OURS:
        return run_ours(problem, method, seconds, seed)
    cores = Settings().threads
    runs = [pool.submit(run_peer, problem, method, seconds, seed * cores + core) for core in range(cores)]
    outcomes = [run.result() for run in runs]
    points = sorted(point for outcome in outcomes for point in outcome.curve)
    curve = [(t, float(s)) for (t, _), s in zip(points, np.minimum.accumulate([s for _, s in points]), strict=True)]
    return Outcome(min(o.value for o in outcomes), sum(o.evaluations for o in outcomes), curve)


def plot(title: str, seconds: float, outcomes: dict[str, list[Outcome]], path: Path) -> None:
    figure = Figure(figsize=(7, 4), dpi=110, layout="constrained")
    axes = figure.subplots()
    for colour, (method, runs) in enumerate(outcomes.items()):
        for number, curve in enumerate(run.curve for run in runs if run.curve):
            times, values = zip(*curve, (seconds, curve[-1][1]), strict=True)
            label = None if number else (OURS | PEERS)[method]
            axes.step(times, values, where="post", color=f"C{colour}", linewidth=1.2, alpha=0.8, label=label)
    axes.set(xlabel="Seconds", ylabel="Best legal layout (lower is better)", xlim=(0, seconds))
    axes.set_title(f"{title}, one line a seed", parse_math=False)
    axes.grid(alpha=0.3)
    axes.legend(loc="upper right")
    with replacing(path) as scratch:
        figure.savefig(scratch)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--max-changes", type=int)
    parser.add_argument("--max-move", type=float)
    parser.add_argument("--only", metavar="OBJECTIVE", help="weigh this alone")
    parser.add_argument("--out", type=Path, default=Path("out/benchmarks"))
    arguments = parser.parse_args()
    make_ready()
    print("| Case | Seconds | Method | Legal | Median | Best | Worst | Evaluations a second |\n" + "|---" * 8 + "|")
    with ProcessPoolExecutor(Settings().threads, get_context("spawn")) as pool:
        for file in arguments.files:
            problem, seconds, title = load(file), arguments.seconds, file.stem
            if arguments.max_move is not None:
                problem, title = replace(problem, max_move=arguments.max_move), f"{title}-move-{arguments.max_move:g}"
            if (changes := arguments.max_changes) is not None:
                problem, title = replace(problem, max_changes=changes), f"{title}-changes-{changes}"
            if arguments.only:
                problem, title = replace(problem, weights={arguments.only: 1.0}), f"{title}-{arguments.only}"
            outcomes: dict[str, list[Outcome]] = {method: [] for method in OURS | PEERS}
            for seed in range(arguments.seeds):
                for method, runs in outcomes.items():
                    runs.append(run_on_all_cores(pool, problem, method, seconds, seed))
            for label, runs in zip((OURS | PEERS).values(), outcomes.values(), strict=True):
                values = [run.value for run in runs]
                figures = " | ".join(f"{pick(values):.5g}" for pick in (statistics.median, min, max))
                legal = f"{sum(map(math.isfinite, values))}/{len(values)}"
                rate = statistics.median(run.evaluations for run in runs) / seconds
                print(f"| {title} | {seconds:g} | {label} | {legal} | {figures} | {rate:,.0f} |", flush=True)
            name = f"{title}-{seconds:g}s"
            plot(title, seconds, outcomes, arguments.out / f"{name}.png")
            data = {method: [asdict(run) for run in runs] for method, runs in outcomes.items()}
            write_file(arguments.out / f"{name}.json", json.dumps(data))


if __name__ == "__main__":
    main()
