"""One seed: the product lays out the satellite and exports it, and the other modules check the export."""

import shutil
import tempfile
import warnings
from dataclasses import dataclass, field
from pathlib import Path

import flatsat_engine as flatsat
from soak import booleans, calculix
from soak.files import write_problem
from soak.generating import generate
from soak.satellite import Satellite

COOLEST, WARMEST = -1.0, 5.0
"""The allowed range, in K, of the product's temperature minus CalculiX's."""
_HEADROOM = 2.0
"""In K: each limit is this far above the component's temperature in the planted layout."""


@dataclass
class Outcome:
    """What one seed found. `errors` has the product's temperature minus CalculiX's for each component.

    `faults` describes the wrong verdicts and any crash. `unmet` lists the kinds of violation that the search could not
    remove.
    """

    seed: int
    traits: str
    is_legal: bool = False
    is_matched: bool = False
    unmet: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    errors: dict[str, float] = field(default_factory=dict)

    @property
    def failures(self) -> list[str]:
        """The wrong answers. A search that scores worse than the planted layout is not a wrong answer."""
        off = [f"{name} is {by:+.2f} K off" for name, by in self.errors.items() if not COOLEST <= by <= WARMEST]
        return [*self.faults, *off]


def run_trial(seed: int, failures: Path, seconds: float, fineness: int = 1) -> Outcome:
    """The files of a seed that fails, or whose planted layout is not matched, are kept in `failures`."""
    satellite = generate(seed)
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore", flatsat.InputWarning)
        outcome = Outcome(seed, " + ".join(panel.kind for panel in satellite.panels))
        try:
            _try(satellite, Path(name), outcome, seconds, fineness)
        except Exception as error:
            outcome.faults.append(f"{type(error).__name__}: {error}")
        if outcome.failures or not outcome.is_matched:
            shutil.copytree(name, failures / satellite.name, dirs_exist_ok=True)
    return outcome


def planted_result(satellite: Satellite, folder: Path) -> flatsat.Result:
    """Write the satellite's problem, with temperature limits that its planted layout just meets, and judge that."""
    problem = flatsat.load(write_problem(satellite, folder))
    layout = {}
    for name, pose in satellite.planted.items():
        modules = (module for module in problem.modules if module.panel == pose.panel.name)
        module = min(modules, key=lambda module: abs(problem.surface_z(module) - pose.z))
        layout[name] = flatsat.Placement(module.name, pose.x, pose.y, pose.angle)
    if found := flatsat.check(problem, layout).temperatures:
        for component in satellite.components:
            component.limit = round(found.components[component.name] + found.doubt + _HEADROOM, 1)
        problem = flatsat.load(write_problem(satellite, folder))
    return flatsat.check(problem, layout)


def _try(satellite: Satellite, folder: Path, outcome: Outcome, seconds: float, fineness: int) -> None:
    flatsat.save_result(planted := planted_result(satellite, folder), folder / "planted.json")
    result = flatsat.optimize(planted.problem, flatsat.Settings(seed=outcome.seed, time_limit=seconds, workers=1))
    flatsat.save_result(result, folder / "result.json")
    outcome.is_legal = result.feasible
    outcome.unmet = sorted({violation.kind for violation in result.violations})
    outcome.is_matched = result.feasible and result.score <= planted.score
    # Where the search finds nothing legal, the planted layout still puts the verdict to the test.
    judge_export(satellite, result if result.feasible else planted, folder, outcome, fineness)
    outcome.faults += [f"The planted layout is called illegal: {each.message}" for each in planted.violations]


def judge_export(
    satellite: Satellite, result: flatsat.Result, folder: Path, outcome: Outcome, fineness: int = 1
) -> None:
    """Export the layout and record its faults in `outcome`, as if the product had called it legal."""
    (step,) = flatsat.export(result, folder / "export", dxf=False, force=True)
    solids = booleans.read_solids(step)
    turns = {name: (result.problem.module[at.module].panel, at.angle) for name, at in result.layout.items()}
    poses = booleans.poses_in(solids, satellite, turns)
    outcome.faults += booleans.faults_in(solids, satellite, poses)
    if not result.temperatures or outcome.faults:
        return
    limits = {component.name: component.limit for component in satellite.components}
    for panel in satellite.panels:
        for name, celsius in calculix.temperatures(solids, satellite, poses, panel, folder, fineness).items():
            outcome.errors[name] = result.temperatures.components[name] - celsius
            if (limit := limits[name]) is not None and celsius + COOLEST > limit:
                outcome.faults.append(f"{name} is at {celsius:.1f} °C, over its limit of {limit}")
