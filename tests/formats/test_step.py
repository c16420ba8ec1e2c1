import json
import math
import subprocess
import sys

import cadquery as cq
import pytest

from flatsat_engine.errors import InputWarning
from flatsat_engine.formats.outlines import read_outlines
from flatsat_engine.formats.step_models import load_shape, model_size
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


def test_a_plate_that_stands_on_edge_is_laid_flat_and_said(saved):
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
        assert "is not a whole STEP file" in refusal(load_shape, path)
    assert capfd.readouterr().out == ""


def test_inspect_measures_a_body_that_is_no_plate(saved, flatsat):
    status, printed, said = flatsat("inspect", saved(cq.Workplane().sphere(10)), "--json")
    assert (status, json.loads(printed)["size"]) == (0, [20, 20, 20])
    assert "no flat face" in said


def test_a_plain_problem_imports_no_cad_or_workbook_library():
    script = "import sys, flatsat_engine as e; e.load(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script, FROZEN / "problem.toml"], text=True).split()
    assert not {"cadquery", "OCP", "ezdxf", "python_calamine", "openpyxl", "charset_normalizer"} & set(modules)
