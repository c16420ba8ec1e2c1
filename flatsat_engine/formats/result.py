"""Results as JSON: self-contained, and exact to the last bit."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from flatsat_engine.analysis.findings import Finding
from flatsat_engine.analysis.heat.temperatures import Temperatures
from flatsat_engine.analysis.judge import Result
from flatsat_engine.files import write_file
from flatsat_engine.formats.linked.model_files import with_models_in
from flatsat_engine.formats.problem import json_text, problem_to_data
from flatsat_engine.formats.schema.fields import FORMAT
from flatsat_engine.model import Layout, Problem
from flatsat_engine.version import __version__


def placements_to_data(layout: Layout) -> list[dict[str, Any]]:
    return [{"name": name, **asdict(placement)} for name, placement in layout.items()]


def violation_to_data(finding: Finding) -> dict[str, Any]:
    return {
        "kind": finding.kind,
        "components": list(finding.components),
        "subject": finding.subject,
        "message": finding.message,
        "amount": float(finding.amount),
        "unit": finding.unit,
        **({"reason": finding.waiver.reason} if finding.waiver else {}),
    }


def result_to_data(result: Result, folder: Path | None = None) -> dict[str, Any]:
    """Return the result as JSON data. `seed` and `settings` are None for a layout that no search made."""
    run = result.run
    mass = {
        "mass": float(result.mass.mass),
        "centre_of_mass": result.mass.centre.tolist(),
        "inertia_tensor": result.mass.inertia.tolist(),
    }
    return {
        "format": FORMAT,
        "version": run.version if run else __version__,
        "feasible": result.feasible,
        "score": float(result.score),
        "objectives": {name: float(value) for name, value in result.objectives.items()},
        "scales": {name: float(value) for name, value in result.scales.items()},
        "violations": [violation_to_data(finding) for finding in result.violations],
        "waived": [violation_to_data(finding) for finding in result.waived],
        "placements": placements_to_data(result.layout),
        **(mass if result.is_complete else dict.fromkeys(mass)),
        "pipe_loads": list(result.loads.pipes),
        "region_loads": list(result.loads.regions),
        **({"temperatures": _temperatures(result.problem, result.temperatures)} if result.temperatures else {}),
        "seed": run.seed if run else None,
        "settings": dict(run.settings) if run else None,
        "history": [[int(evaluations), float(score)] for evaluations, score in run.history] if run else [],
        "interrupted": bool(run and run.interrupted),
        "obstacles": list(run.impossibilities) if run else [],
        "problem": problem_to_data(result.problem, folder),
    }


def _temperatures(problem: Problem, found: Temperatures) -> dict[str, Any]:
    return {
        "components": found.components,
        "pipes": found.pipes,
        "transport": found.transport,
        "panel_peak": found.panel_peak,
        "margins": found.margins(problem),
        "balance": {"dissipated": found.power, "radiated": found.radiated, "conducted": found.conducted},
    }


def write_result(result: Result, path: Path) -> None:
    kept = replace(result, problem=with_models_in(path.parent, result.problem))
    write_file(path, json_text(result_to_data(kept, path.parent)))
