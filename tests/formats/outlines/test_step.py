import json
import math
import subprocess
import sys

import cadquery as cq
import pytest
from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.Interface import Interface_Static
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Writer
from OCP.TopLoc import TopLoc_Location

from flatsat_engine.errors import InputWarning
from flatsat_engine.formats.outlines import read_outlines
from flatsat_engine.solids.loading import load_shape, model_size
from tests.formats.samples import FROZEN, component, load, refusal

AREA = 120_000 - (4 - math.pi) * 400


def plate():
    blank = cq.Workplane().box(400, 300, 25, centered=False).edges("|Z").fillet(20)
    return blank.cut(cq.Workplane().center(100, 50).circle(10).extrude(25))


@pytest.fixture
def saved(tmp_path):
    def save(shape):
        cq.exporters.export(shape, str(path := tmp_path / "pièce.step"))
        return path

    return save


def test_a_plate_gives_its_outline_arcs_and_thickness(saved, tmp_path):
    [panel] = load(tmp_path, panels=[{"name": "main", "outline": saved(plate()).name}]).panels
    assert (panel.thickness, len(panel.outline.vertices)) == (25, 8)
    assert panel.outline.area == pytest.approx(AREA)
    assert [cutout.as_circle() for cutout in panel.cutouts] == [((100, 50), 10)]
    with pytest.warns(InputWarning, match="the STEP plate is 25 mm thick"):
        assert (
            load(tmp_path, panels=[{"name": "main", "outline": "pièce.step", "thickness": 30}]).panels[0].thickness
            == 30
        )


def test_a_plate_that_stands_on_edge_is_laid_flat_and_reported(saved):
    with pytest.warns(InputWarning, match="turned 90°"):
        part = read_outlines(saved(plate().rotate((0, 0, 0), (1, 0, 0), -90))).choose(None)
    assert (part.thickness, part.outline.area) == (25, pytest.approx(AREA))
    assert part.cutouts[0].as_circle() == ((100, 50), 10)


def test_curved_edges_are_followed(saved):
    part = read_outlines(saved(cq.Workplane().ellipse(200, 100).extrude(5))).choose(None)
    assert part.outline.area == pytest.approx(math.pi * 20_000, rel=1e-4)


def test_a_file_in_inches_arrives_in_mm(saved):
    path = saved(cq.Workplane().box(1, 2, 3))
    inch = "( CONVERSION_BASED_UNIT('INCH',#9001) LENGTH_UNIT() NAMED_UNIT(#9003) );\n"
    inch += "#9001 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#9002);\n"
    inch += "#9003 = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);\n#9002 = "
    millimetre = "( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) );"
    path.write_text(path.read_text().replace(millimetre, inch + millimetre))
    assert model_size(path) == [25.4, 50.8, 76.2]


def test_a_model_gives_its_tight_box_and_checks_a_given_size(saved, tmp_path):
    name = saved(cq.Workplane(obj=cq.Solid.makeTorus(50, 10))).name
    [measured] = load(tmp_path, components=[component(size=None, model=name)]).components
    assert (measured.size, measured.model) == ((120, 120, 20), tmp_path / name)
    assert load(tmp_path, components=[component(size=[130, 120, 20], model=name)]).components[0].size[0] == 130
    with pytest.warns(InputWarning, match="smaller than its model, which is 120 × 120 × 20 mm"):
        load(tmp_path, components=[component(model=name)])


def test_a_model_is_loaded_again_only_when_it_changes(saved):
    path = saved(cq.Workplane().box(1, 2, 3))
    assert load_shape(path) is load_shape(path)
    assert model_size(saved(plate())) == [400, 300, 25]


def test_a_damaged_file_is_refused_and_standard_output_stays_clean(saved, capfd):
    text = (path := saved(plate())).read_text()
    face = next(line for line in text.splitlines() if "= CARTESIAN_POINT" in line and "400." in line)
    capfd.readouterr()
    for damaged in (text[:3000], text.replace("DATA;", "DATA; ((("), text.replace(face, "")):
        path.write_text(damaged)
        assert "is not a complete STEP file" in refusal(load_shape, path)
    assert capfd.readouterr().out == ""


def test_inspect_measures_a_body_that_is_no_plate(saved, flatsat):
    status, printed, said = flatsat("inspect", saved(cq.Workplane().sphere(10)), "--json")
    assert (status, json.loads(printed)["size"]) == (0, [20, 20, 20])
    assert "no flat face" in said


def test_surfaces_beside_a_solid_count_towards_the_size(saved):
    cover = cq.Face.makePlane(80, 100, (0, 0, 65))
    assert model_size(saved(cq.Compound.makeCompound([cq.Workplane().box(100, 80, 10).val(), cover]))) == [100, 80, 70]


@pytest.fixture
def tessellated(tmp_path):
    def save(shape):
        shape.mesh(0.05)
        bare = BRepBuilderAPI_Copy(shape.wrapped, True, True).Shape()
        for face in cq.Shape.cast(bare).Faces():
            BRep_Builder().UpdateFace(face.wrapped, None, TopLoc_Location(), 1e-7)
        writer, schema = STEPControl_Writer(), Interface_Static.CVal_s("write.step.schema")
        Interface_Static.SetCVal_s("write.step.schema", "AP242DIS")
        try:
            writer.Model(True)
            writer.Transfer(bare, STEPControl_AsIs)
            writer.Write(str(path := tmp_path / "mesh.step"))
        finally:
            Interface_Static.SetCVal_s("write.step.schema", schema)
        assert "ADVANCED_FACE" not in path.read_text()
        return path

    return save


def test_a_tessellated_part_has_its_size_and_its_volume(tessellated):
    part = cq.Workplane().box(100, 80, 40).faces(">Z").workplane().hole(30).val()
    path = tessellated(part)
    assert model_size(path) == [100, 80, 40]
    assert cq.Shape.cast(load_shape(path)).Volume() == pytest.approx(part.Volume(), rel=1e-3)


def test_a_fine_mesh_stands_as_its_box_and_gives_no_outline(tessellated, monkeypatch):
    monkeypatch.setattr("flatsat_engine.inputs.limits.TRIANGLES", 20)
    path = tessellated(plate().val())
    with pytest.warns(InputWarning, match="replaced by its bounding box"):
        assert model_size(path) == [400, 300, 25]
    assert "too finely tessellated" in refusal(read_outlines, path)


@pytest.mark.parametrize(
    ("cuts", "front", "rear"),
    [
        ([((30, 30, 8), (100, 50, 6))], [0, -8], [0]),
        ([((560, 360, 8), (0, 0, 6)), ((560, 360, 8), (0, 0, -6))], [0, -8], [0, -8]),
        ([((9, 9, 8), (100, 50, 6)), ((9, 9, 8), (100, 50, -6))], [0], [0]),
    ],
)
def test_pockets_and_blind_bores_are_reported_and_are_no_cut_outs(saved, cuts, front, rear):
    panel = (
        cq.Workplane()
        .box(600, 400, 20)
        .cut(cq.Compound.makeCompound([cq.Workplane().box(*s).translate(at).val() for s, at in cuts]))
    )
    with pytest.warns(InputWarning, match="not a plain plate"):
        part = read_outlines(saved(panel)).choose(None)
    assert (part.outline.area, part.thickness, part.cutouts) == (240_000, 20, ())
    assert [[v.offset for v in part.plate.shape.levels if v.side == side] for side in ("front", "rear")] == [
        front,
        rear,
    ]


def test_a_sandwich_is_one_plate(saved):
    layers = [cq.Workplane().box(600, 400, t).translate((0, 0, z)).val() for t, z in ((1, -9.5), (18, 0), (1, 9.5))]
    with pytest.warns(InputWarning, match="3 solids are read as one panel"):
        part = read_outlines(saved(cq.Compound.makeCompound(layers))).choose(None)
    assert (part.outline.area, part.thickness, part.z) == (240_000, 20, 0)


def test_a_plain_problem_imports_no_cad_or_workbook_library():
    script = "import sys, flatsat_engine as e; e.load(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script, FROZEN / "problem.toml"], text=True).split()
    assert not {"cadquery", "OCP", "ezdxf", "python_calamine", "openpyxl"} & set(modules)
