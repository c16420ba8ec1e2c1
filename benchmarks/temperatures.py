"""The manual design, the optimum of the paper's proxies and the optimum of temperatures, each by a full solve.

    python -m benchmarks.temperatures [CASE...] [--seeds N]

scatter-320 is given the sandwich, radiators and joints of thermal-32. It has no limits, so it has no margin either.
"""

import argparse
import math
import statistics
import time
from dataclasses import replace
from pathlib import Path

from flatsat_engine import Problem, Result, Settings, check, load, optimize

HERE = Path(__file__).parent
SECONDS = {"thermal-32": 30, "engineered-32": 60, "scatter-320": 120}
PROXIES = {"off_pipe_power": 0.2, "pipe_spread": 0.4, "region_spread": 0.4}
"""In the proportions of the template."""
PROXY_SECONDS = 10


def case(name: str) -> Problem:
    problem = load(HERE / f"{name}.toml")
    if problem.radiators:
        return problem
    donor = case("thermal-32")
    panels = tuple(replace(panel, sandwich=donor.panels[0].sandwich) for panel in problem.panels)
    return replace(problem, panels=panels, radiators=donor.radiators, thermal=donor.thermal, weights=donor.weights)


def by_proxies(problem: Problem, seed: int) -> Result:
    """The proxies take the weight of `hot_spot`, and the search sees no temperature."""
    weights = dict(problem.weights)
    share = weights.pop("hot_spot")
    blind = replace(problem.without_temperatures(), weights=weights | {n: w * share for n, w in PROXIES.items()})
    return check(problem, optimize(blind, Settings(seed=seed, time_limit=PROXY_SECONDS)).layout)


def _span(values: list[float], decimals: int) -> str:
    median, least, most = (f"{pick(values):.{decimals}f}" for pick in (statistics.median, min, max))
    return "none" if math.isnan(values[0]) else median + f" ({least} to {most})" * (len(values) > 1)


def print_row(name: str, layout: str, results: list[Result], seconds: float | None = None) -> None:
    solved = [(result.problem, result.temperatures) for result in results if result.temperatures]
    columns = (
        ([result.score for result in results], 3),
        ([min(found.margins(problem).values(), default=math.nan) for problem, found in solved], 1),
        ([max(found.components.values()) for _, found in solved], 1),
    )
    spans = [_span(values, decimals) for values, decimals in columns]
    legal = f"{sum(result.feasible for result in results)}/{len(results)}"
    print("|", " | ".join([name, layout, legal, *spans, f"{seconds:.0f}" if seconds else ""]), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", default=list(SECONDS))
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    optimize(case("thermal-32"), Settings(effort=1e-4))  # so that no run below has to compile
    print("| Case | Layout | Legal | Score | Worst margin (K) | Hottest (°C) | Longest run (s) |\n" + "|---" * 7 + "|")
    for name in arguments.cases:
        problem, seeds, results, longest = case(name), range(arguments.seeds), [], 0.0
        for seed in seeds:
            started = time.perf_counter()
            results.append(optimize(problem, Settings(seed=seed, time_limit=SECONDS[name])))
            longest = max(longest, time.perf_counter() - started)
        print_row(name, "Temperatures", results, longest)
        print_row(name, "Manual", [check(problem)])
        if any(component.max_temperature is not None for component in problem.components):
            print_row(name, "Proxies", [by_proxies(problem, seed) for seed in seeds])


if __name__ == "__main__":
    main()
