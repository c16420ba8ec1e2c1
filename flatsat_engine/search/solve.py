"""One whole search: set it up, run the chosen method on its threads, and have the judge check the result."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from dataclasses import replace

import numpy as np

from flatsat_engine.analysis.explanations.excuses import Excuses
from flatsat_engine.analysis.explanations.impossible import why_impossible
from flatsat_engine.analysis.heat.temperatures import depends_on_temperatures
from flatsat_engine.analysis.judge import Result, Run
from flatsat_engine.model import TOLERANCE, Problem
from flatsat_engine.search.as_built import with_gaps_closed, within_waivers
from flatsat_engine.search.compiling.problem import CompiledProblem
from flatsat_engine.search.compiling.space import Space
from flatsat_engine.search.estimates.collection import Estimates
from flatsat_engine.search.kernel.jit import make_ready
from flatsat_engine.search.methods.exact_stage import refine_exactly
from flatsat_engine.search.methods.memetic import Memetic
from flatsat_engine.search.methods.plain_de import plain_de
from flatsat_engine.search.methods.repair import repair
from flatsat_engine.search.methods.single_anneal import anneal_once, suits_one_anneal
from flatsat_engine.search.methods.tidy import tidy
from flatsat_engine.search.running.budget import Budget
from flatsat_engine.search.running.evaluator import BASE_DISPLACEMENT, REPAIR_BASE_DISPLACEMENT, Evaluator
from flatsat_engine.search.running.monitor import Candidate, Monitor
from flatsat_engine.search.running.recipe import Recipe
from flatsat_engine.search.running.stages import Stages
from flatsat_engine.search.running.timed_evaluator import TimedEvaluator
from flatsat_engine.search.running.timetable import MENDING, Overheads, Timetable
from flatsat_engine.search.settings import Progress, Settings
from flatsat_engine.verdict import verdict_on

COMPILING = "Compiling the search kernels. This takes a minute or two, once, and is not counted in a time limit."
IMPOSSIBLE_SHARE = 0.05
"""The share of the search given to a problem that is proved impossible, to find a least bad layout to look at."""
NO_TIME = (
    "The time limit leaves no time for the temperature solves of a search, so the baseline is kept. "
    "Give a limit of {seconds:.0f} s or more, or none."
)
LATE = "The time limit is overrun, because setting up and judging this problem take longer than it allows."
OFF_GRID = (
    "Every violation is smaller than the grid of {grid:g} mm on which components are placed. "
    "A legal layout may exist between its points: set grid = 0 in the problem."
)
REPORT_EVERY = 0.1


def solve(
    problem: Problem,
    settings: Settings,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    recipe: Recipe | None = None,
    overheads: Overheads | None = None,
) -> Result:
    report = on_progress or (lambda _: None)
    monitor = Monitor(settings.time_limit)
    problem = with_gaps_closed(problem)
    baseline = verdict_on(problem, problem.baseline)
    timetable, needs_model = Timetable(monitor, baseline, overheads or Overheads()), depends_on_temperatures(problem)

    def unsearched() -> Result:
        report(Progress(0.0, monitor.elapsed, message=NO_TIME.format(seconds=timetable.enough)))
        report(Progress(1.0, monitor.elapsed, baseline.score, True, baseline.layout))
        return replace(baseline, run=Run(settings.seed, settings.record(), history=((0, baseline.score),)))

    # Without a legal baseline there is nothing to fall back on, so the search runs however late it is.
    if baseline.feasible and not timetable.has_time_to_set_up(needs_model):
        return unsearched()
    proofs = () if baseline.feasible else tuple(why_impossible(problem, Excuses.of(baseline)))
    for proof in proofs:
        report(Progress(0.0, monitor.elapsed, message=f"No legal layout exists. {proof}"))
    before_compiling = time.monotonic()
    if make_ready(lambda: report(Progress(0.0, monitor.elapsed, message=COMPILING))):
        monitor.started += time.monotonic() - before_compiling
    in_force = replace(settings, effort=max(1e-4, settings.effort * IMPOSSIBLE_SHARE)) if proofs else settings

    evaluator = build_evaluator(baseline, repairing=settings.method == "repair")
    if baseline.feasible and evaluator.estimates and not timetable.has_time_for(exact=1):
        return unsearched()
    space = evaluator.space
    start = evaluator.candidate(space.start(np.random.default_rng([settings.seed, 1])))
    if monitor.seconds:
        end = timetable.end_of_search(evaluator.estimates.solve_seconds, needs_model and not evaluator.estimates)
        monitor.seconds = monitor.elapsed + (end - monitor.elapsed) * (IMPOSSIBLE_SHARE if proofs else 1)
        evaluator.timetable = timetable
    monitor.offer(start)
    monitor.mark()

    def announce(fraction: float, best: Candidate) -> None:
        legal = not best.excess and not proofs
        score = None if settings.method == "repair" else best.score
        report(Progress(fraction, monitor.elapsed, score, legal, space.to_layout(best.poses)))

    with ThreadPoolExecutor(settings.threads) as pool, ThreadPoolExecutor(1) as coordinator:
        search = coordinator.submit(_search, evaluator, in_force, monitor, timetable, pool, start, recipe or Recipe())
        _watch(search, monitor, announce, should_stop)
    interrupted = monitor.stop.is_set()
    assert monitor.best
    best = monitor.best if interrupted else search.result()
    deadline = time.monotonic() + 0.5 + timetable.verdict
    hurried = interrupted or settings.time_limit is not None
    if not evaluator.estimates:  # Otherwise it was tidied before the exact stage.
        best = tidy(evaluator, evaluator.candidate(best.poses), lambda: hurried and time.monotonic() > deadline)

    layout = space.to_layout(best.poses)
    result = baseline if layout == baseline.layout else verdict_on(problem, layout, scales=baseline.scales)
    if baseline.feasible and not _improves(result, baseline):
        result = baseline
    if result.violations and all(v.unit == "mm" and v.amount <= problem.grid + TOLERANCE for v in result.violations):
        report(Progress(1.0, monitor.elapsed, message=OFF_GRID.format(grid=problem.grid)))
    if not timetable.has_time_for():
        report(Progress(1.0, monitor.elapsed, message=LATE))
    report(Progress(1.0, monitor.elapsed, result.score, result.feasible, result.layout))
    steps = [] if settings.method == "repair" else [p for p in monitor.history if p[0] < monitor.evaluations]
    history = (*steps, (monitor.evaluations, result.score)) if result.feasible else ()
    run = Run(settings.seed, settings.record(), history=history, interrupted=interrupted, impossibilities=proofs)
    return replace(result, run=run, before=baseline)


def build_evaluator(baseline: Result, repairing: bool = False) -> TimedEvaluator:
    """The compiled cost function of the baseline's problem. In a repair the objectives are dropped, so that only the
    price of moving counts.
    """
    problem = replace(within_waivers(baseline), weights={}) if repairing else within_waivers(baseline)
    compiled = CompiledProblem(
        Space(problem, Excuses.of(baseline)), baseline.scales, {} if repairing else _caps(baseline)
    )
    return TimedEvaluator(
        compiled, Estimates(compiled, baseline), REPAIR_BASE_DISPLACEMENT if repairing else BASE_DISPLACEMENT
    )


def _caps(baseline: Result) -> dict[str, float]:
    """The value that each weighted objective may not exceed, so that a legal baseline gets no worse."""
    capped = baseline.feasible and not baseline.problem.allow_tradeoffs
    return {name: baseline.objectives[name] for name, weight in baseline.problem.weights.items() if weight and capped}


def _improves(result: Result, baseline: Result) -> bool:
    within = all(result.objectives[name] <= cap + 1e-9 * result.scales[name] for name, cap in _caps(baseline).items())
    return result.feasible and within and result.score <= baseline.score


def _search(
    evaluator: Evaluator,
    settings: Settings,
    monitor: Monitor,
    timetable: Timetable,
    pool: Executor,
    start: Candidate,
    recipe: Recipe,
) -> Candidate:
    if not len(evaluator.space.movable):
        return start
    budget = Budget(settings, monitor, pool, evaluator.space.effective_size, evaluator.estimates)
    stages = Stages(evaluator, budget, _suited(recipe, evaluator.space, settings), settings.seed)
    if settings.method == "de":
        best = plain_de(evaluator, settings, monitor, pool, start)
    elif settings.method == "repair":
        best = repair(stages, start)
    elif suits_one_anneal(stages, settings):
        best = anneal_once(stages, start)
    else:
        best = Memetic(stages, settings).run(start)
    if not evaluator.estimates or monitor.stop.is_set():
        return best
    best = tidy(evaluator, best, lambda: monitor.stop.is_set() or not timetable.has_time_for(exact=1, rough=1.5))
    return refine_exactly(stages, best, lambda: timetable.has_time_for(exact=1, rough=MENDING))


def _suited(recipe: Recipe, space: Space, settings: Settings) -> Recipe:
    """The recipe, adjusted to the method and to the problem's weights, size and max_changes."""
    if settings.method == "repair":
        return recipe.for_repair()
    weights = space.problem.weights
    recipe = recipe.for_hot_spot(weights.get("hot_spot", 0.0) / (sum(weights.values()) or 1.0)).for_size(
        space.effective_size
    )
    return (
        recipe.for_few_changes()
        if space.limits_changes and space.optional_changes < len(space.optional) / 2
        else recipe
    )


def _watch(
    search: Future[Candidate],
    monitor: Monitor,
    announce: Callable[[float, Candidate], None],
    should_stop: Callable[[], bool] | None,
) -> None:
    """Report progress from the caller's thread until the search ends. On any exit, tell the search to stop."""
    try:
        while not search.done():
            assert monitor.best
            announce(monitor.fraction, monitor.best)
            if should_stop and should_stop():
                break
            wait([search], REPORT_EVERY + len(monitor.best.poses) * 2e-4)
    except KeyboardInterrupt:
        pass
    finally:
        if not search.done():
            monitor.stop.set()
