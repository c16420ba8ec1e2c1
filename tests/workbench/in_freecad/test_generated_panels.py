"""Panels with ribs, bays, bosses and layers, at any orientation: FreeCAD's own booleans judge the outcome."""

import os

import Part
import pytest
from panels import KINDS, assert_all_fit, assorted_parts, generated_panel, lay_out
from pytest import approx

from flatsat_workbench import api

pytestmark = pytest.mark.usefixtures("one_engine")

SEEDS = range(int(os.environ.get("FLATSAT_PANEL_SEEDS", 2)))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_component_ends_on_the_panel_and_nothing_clashes(document, kind, seed, tmp_path):
    panel, parts = generated_panel(document, kind, seed), assorted_parts(document, seed)
    api.define_panel(document, panel, density=2700)
    api.define_components(document, parts, density=1500)
    api.set_settings(document, clearance=seed % 2 * 2)
    result = lay_out(document)
    assert_all_fit(panel, parts)

    solids = [(solid, 2700) for solid in Part.getShape(panel).Solids] + [(part.Shape.Solids[0], 1500) for part in parts]
    assert result["objectives"]["inertia"] == approx(inertia_with_units_as_boxes(solids, result), rel=1e-6)
    (path,) = api.export(document, tmp_path, ["step"], frame="document")
    exported = Part.read(path).Solids
    assert len(exported) == len(solids)
    for solid, _ in solids:
        twin = min(
            exported,
            key=lambda other: (other.CenterOfMass - solid.CenterOfMass).Length + abs(other.Volume - solid.Volume),
        )
        assert (twin.Volume, *twin.CenterOfMass) == approx((solid.Volume, *solid.CenterOfMass), rel=1e-6, abs=1e-3)


def inertia_with_units_as_boxes(solids, result):
    masses = [solid.Volume * density * 1e-9 for solid, density in solids]
    moments = [solid.CenterOfMass * mass for (solid, _), mass in zip(solids, masses, strict=True)]
    centre = sum(moments[1:], moments[0]) / sum(masses)
    total = sum(
        2 * mass * (solid.CenterOfMass - centre).Length ** 2 for (solid, _), mass in zip(solids, masses, strict=True)
    )
    own = [(solid.MatrixOfInertia, density) for solid, density in solids if density == 2700]
    total += sum((tensor.A11 + tensor.A22 + tensor.A33) * density * 1e-9 for tensor, density in own)
    total += sum(
        entry["mass"] * sum(side**2 for side in entry["size"]) / 6 for entry in result["problem"]["components"]
    )
    return total * 1e-6
