"""Solids that are inside out or invalid."""

import cadquery as cq
import pytest
from OCP.BRep import BRep_Builder
from OCP.TopoDS import TopoDS_Shell, TopoDS_Solid

from flatsat_engine import check
from tests.formats.samples import RECTANGLE, component, load, refusal
from tests.real_panels import block


def ribbed():
    return block(400, 300, 10).fuse(block(10, 200, 30, 195, 50, 10)).clean().Solids()[0]


def solid_of(faces):
    builder, shell, solid = BRep_Builder(), TopoDS_Shell(), TopoDS_Solid()
    builder.MakeShell(shell)
    builder.MakeSolid(solid)
    for face in faces:
        builder.Add(shell, face)
    builder.Add(solid, shell)
    return cq.Solid(solid)


def damaged(how):
    *others, top = (face.wrapped for face in sorted(ribbed().Faces(), key=lambda face: face.Center().z))
    faces = {
        "inside out": [f.Reversed() for f in (*others, top)],
        "one face turned": [*others, top.Reversed()],
        "open": others,
    }
    return solid_of(faces[how])


def on_it(folder, shape, x, **keys):
    shape.exportBrep(str(folder / "panel.brep"))
    panel = {"name": "main", "outline": RECTANGLE, "thickness": 10, "z": 5, "model": "panel.brep"}
    return load(folder, panels=[panel], components=[component(placement={"module": "bay", "x": x, "y": 150}, **keys)])


@pytest.mark.parametrize("how", ["inside out", "one face turned"])
def test_it_is_repaired(tmp_path, how):
    assert check(on_it(tmp_path, damaged(how), 80, holes=[[0, 0, 4]])).feasible
    (clash,) = check(on_it(tmp_path, damaged(how), 200)).violations
    assert clash.amount == pytest.approx(10 * 60 * 30, rel=1e-3)


@pytest.mark.filterwarnings("ignore::flatsat_engine.InputWarning")
@pytest.mark.parametrize("x", [48, 92])
@pytest.mark.parametrize("half_width", [30, 15])
def test_nothing_is_called_clear_inside_one_that_crosses_itself(tmp_path, x, half_width):
    bow = [(40, 120), (100, 150 + half_width), (100, 150 - half_width), (40, 180)]
    cq.Workplane(origin=(0, 0, 10)).polyline(bow).close().extrude(30, clean=False).val().exportBrep(
        str(tmp_path / "bow.brep")
    )
    block_round_it = {"outline": [[40, 120], [100, 120], [100, 180], [40, 180]], "bottom": 10, "top": 40}
    cube = component(size=[6, 6, 6], placement={"module": "bay", "x": x, "y": 150})
    problem = load(
        tmp_path, obstacles=[{"name": "Bow", "blocks": [block_round_it], "model": "bow.brep"}], components=[cube]
    )
    assert "clash" in {violation.kind for violation in check(problem).violations}


@pytest.mark.filterwarnings("ignore:.*has an invalid solid")
def test_one_that_is_open_is_never_called_clear(tmp_path):
    (violation,) = check(on_it(tmp_path, damaged("open"), 200)).violations
    assert "cannot be shown to be clear of panel main" in violation.message
    assert "Panel 'main': its model encloses no valid solid" in refusal(
        on_it, tmp_path, damaged("open"), 80, holes=[[0, 0, 4]]
    )
