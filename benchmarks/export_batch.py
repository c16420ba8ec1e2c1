"""Times `flatsat export` on a folder of results, beside a plain CadQuery loop over the same files.

usage: python benchmarks/export_batch.py [--results 50] [--workers N]

Each figure is one fresh process, imports included. The plain loop makes the same solids with the same holes and
channels, but takes the layouts unjudged and writes STEP only; compare it with the --step row.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

TEMPLATE = Path(__file__).resolve().parents[1] / "templates" / "flatsat-32.toml"
TARGET_SECONDS = 45


def write_results(folder: Path, count: int) -> int:
    """Legal layouts of the 32-component template, each with one nudged. Returns the number of holes in each."""
    from flatsat_engine import check, load, save_result

    problem = load(TEMPLATE)
    nudged = (
        check(problem, {**problem.baseline, name: replace(at, x=at.x + tenths / 10)})
        for tenths in range(1, 100)
        for name, at in problem.baseline.items()
    )
    legal = (result for result in nudged if result.feasible)
    for index in range(count):
        save_result(next(legal), folder / f"run-{index:02}" / "result.json")
    return sum(len(component.holes) for component in problem.components)


def plain_loop(folder: Path, out: Path) -> None:
    import cadquery as cq

    out.mkdir()
    for path in sorted(folder.glob("*/result.json")):
        data = json.loads(path.read_text("utf-8"))
        problem, assembly = data["problem"], cq.Assembly()
        panel, thickness = problem["panels"][0], problem["panels"][0]["thickness"]
        plate = cq.Workplane().polyline([tuple(p[:2]) for p in panel["outline"]]).close()
        plate = plate.extrude(thickness / 2, both=True)
        for pipe in problem["heat_pipes"]:
            (x0, y0), (x1, y1) = pipe["start"], pipe["end"]
            solid = cq.Workplane().box(math.hypot(x1 - x0, y1 - y0), pipe["width"], thickness - 2)
            solid = solid.rotate((0, 0, 0), (0, 0, 1), math.degrees(math.atan2(y1 - y0, x1 - x0)))
            solid = solid.translate(((x0 + x1) / 2, (y0 + y1) / 2, 0))
            plate = plate.cut(solid)
            assembly.add(solid, name=pipe["name"])
        sides = {module["name"]: 1 if module["side"] == "front" else -1 for module in problem["modules"]}
        components, holes = {component["name"]: component for component in problem["components"]}, []
        for at in data["placements"]:
            component, up = components[at["name"]], sides[at["module"]]
            centre = cq.Vector(at["x"], at["y"], up * (thickness + component["size"][2]) / 2)
            place = cq.Location(centre, cq.Vector(0, 0, 1), at["angle"])
            assembly.add(cq.Workplane().box(*component["size"]), name=at["name"], loc=place)
            holes += [(place * cq.Location(x, up * y, 0)).toTuple()[0][:2] for x, y, _ in component.get("holes", ())]
        if holes:
            bores = cq.Workplane().pushPoints(holes).circle(problem["inserts"]["diameter"] / 2)
            plate = plate.cut(bores.extrude(thickness, both=True))
        assembly.add(plate, name="panel").export(str(out / f"{path.parent.name}.step"))


def measure(label: str, arguments: list[str], out: Path, count: int) -> float:
    before, start = os.times(), time.perf_counter()
    subprocess.run([sys.executable, *arguments, str(out)], check=True, capture_output=True)
    wall, after = time.perf_counter() - start, os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    if (made := len(list(out.rglob("*.step")))) != count:
        sys.exit(f"{label} wrote {made} STEP files, not {count}")
    print(f"| {label} | {sum(1 for _ in out.rglob('[!.]*.*'))} | {wall:.1f} | {cpu:.1f} |", flush=True)
    return wall


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--results", type=int, default=50)
    parser.add_argument("--workers", help="passed on to flatsat export")
    parser.add_argument("--plain-loop", nargs=2, type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.plain_loop:
        return plain_loop(*options.plain_loop)
    with tempfile.TemporaryDirectory() as scratch:
        folder, count = Path(scratch, "results"), options.results
        holes = write_results(folder, count)
        print(f"{count} results of 32 components and {holes} holes; {os.cpu_count()} cores\n")
        print("| Export | Files | Wall (s) | CPU (s) |\n|---|---|---|---|")
        ours = [
            "-m",
            "flatsat_engine",
            "export",
            str(folder),
            *(["--workers", options.workers] if options.workers else []),
        ]
        wall = measure("`flatsat export`: STEP, DXF, PDF, CSV", [*ours, "--out"], Path(scratch, "all"), count)
        measure("`flatsat export --step`", [*ours, "--step", "--out"], Path(scratch, "step"), count)
        measure("Plain CadQuery loop: STEP", [__file__, "--plain-loop", str(folder)], Path(scratch, "plain"), count)
    if count == 50:
        verdict = "Met" if wall < TARGET_SECONDS else "Missed"
        print(f"\nTarget for the first row, on two cores: under {TARGET_SECONDS} s. {verdict}.")


if __name__ == "__main__":
    main()
