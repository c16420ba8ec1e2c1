"""A sandwich with a pipe and a turned component, built of solid wedges and solved by CalculiX."""

import subprocess

import numpy as np
import shapely
from pytest import approx
from scipy.spatial import Delaunay

from flatsat_engine import check
from flatsat_engine.model import HeatPipe, Radiator
from tests.analysis.heat.panels import SIGMA, heated
from tests.builders import component_at, rectangle
from tests.workbench.conftest import require_program

PLATE, PIPE = shapely.box(0, 0, 360, 240), shapely.box(20, 90, 340, 110)
RADIO = shapely.affinity.rotate(shapely.box(50, 95, 170, 165), 30)
STEP = 4


def triangles():
    outlines = shapely.union_all(shapely.boundary([PLATE, PIPE, RADIO]))
    lattice = np.mgrid[0:360:STEP, 0:240:STEP].reshape(2, -1).T
    inner = lattice[shapely.distance(outlines, shapely.points(lattice)) > 0.6 * STEP]
    points = np.unique(np.vstack([inner, shapely.get_coordinates(outlines.segmentize(STEP))]).round(6), axis=0)
    return points, Delaunay(points).simplices


def deck():
    """In mm, W and K. A contact is a layer that conducts only in Z, and a lump is one that conducts all too well."""
    points, corners = triangles()
    centres = points[corners].mean(axis=1)
    everywhere, on_pipe, under_radio = (
        np.flatnonzero(shapely.contains_xy(a, *centres.T)) for a in (PLATE, PIPE, RADIO)
    )
    skin, lump = (0.167,) * 3, (1e3,) * 3
    layers = {
        "REAR": (0, 0.5, everywhere, skin),
        "CORE": (0.5, 19.5, everywhere, (1e-12, 1e-12, 2.3e-3)),
        "FRONT": (19.5, 20, everywhere, skin),
        "UNDER": (0.5, 9, on_pipe, (1e-12, 1e-12, 1000e-6 * 8.5)),
        "PIPE": (9, 11, on_pipe, lump),
        "OVER": (11, 19.5, on_pipe, (1e-12, 1e-12, 1000e-6 * 8.5)),
        "FILLER": (20, 21, under_radio, (1e-12, 1e-12, 300e-6)),
        "RADIO": (21, 31, under_radio, lump),
    }
    nodes, elements, lines = {}, {}, []
    for name, (low, high, chosen, conductivity) in layers.items():
        lines.append(f"*ELEMENT, TYPE=C3D6, ELSET={name}")
        for triangle in chosen:
            six = [nodes.setdefault((corner, z), len(nodes) + 1) for z in (low, high) for corner in corners[triangle]]
            lines.append(", ".join(map(str, [elements.setdefault((name, triangle), len(elements) + 1), *six])))
        lines += [f"*MATERIAL, NAME={name}", "*CONDUCTIVITY, TYPE=ORTHO", ", ".join(f"{k:g}" for k in conductivity)]
        lines.append(f"*SOLID SECTION, ELSET={name}, MATERIAL={name}")
    probes = [nodes[corners[under_radio[0], 0], 31], nodes[corners[on_pipe[0], 0], 9]]
    return [
        "*NODE, NSET=ALL",
        *(f"{number}, {points[corner, 0]:.6f}, {points[corner, 1]:.6f}, {z}" for (corner, z), number in nodes.items()),
        *lines,
        *("*NSET, NSET=PROBES", ", ".join(map(str, probes))),
        f"*PHYSICAL CONSTANTS, ABSOLUTE ZERO=-273.15, STEFAN BOLTZMANN={SIGMA * 1e-6:.8g}",
        *("*INITIAL CONDITIONS, TYPE=TEMPERATURE", "ALL, 20"),
        *("*STEP", "*HEAT TRANSFER, STEADY STATE", "1, 1"),
        *("*CONTROLS, PARAMETERS=FIELD", "1e-5, 1e-5"),
        *("*CFLUX", f"{probes[0]}, 11, 45"),
        *("*RADIATE", "REAR, R1, -20, 0.85"),
        *(f"{elements['FRONT', bare]}, R2, -80, 0.6" for bare in np.setdiff1d(everywhere, under_radio)),
        *("*NODE PRINT, NSET=PROBES", "NT", "*END STEP"),
    ], probes


def test_a_pipe_and_a_turned_component(tmp_path):
    lines, probes = deck()
    (tmp_path / "panel.inp").write_text("\n".join(lines) + "\n")
    subprocess.run([require_program("ccx"), "panel"], cwd=tmp_path, check=True, capture_output=True)
    rows = (line.split() for line in (tmp_path / "panel.dat").read_text().splitlines())
    theirs = {int(row[0]): float(row[1]) for row in rows if len(row) == 2}
    problem = heated(
        component_at("Radio", 110, 130, 30, size=(120, 70, 10), power=45, angles=None),
        outline=rectangle(0, 0, 360, 240),
        heat_pipes=(HeatPipe("P", "main", (20, 100), (340, 100), 20),),
        radiators=(Radiator("main", "rear", -20, emissivity=0.85), Radiator("main", "front", -80, emissivity=0.6)),
    )
    ours = check(problem).temperatures
    assert [ours.components["Radio"], ours.pipes["P"]] == approx([theirs[probe] for probe in probes], abs=0.2)
