import json
import math
import tomllib
import unicodedata
from dataclasses import replace

import jsonschema
import pytest

from flatsat_engine.analysis.judge import Run, judge
from flatsat_engine.errors import InputWarning
from flatsat_engine.formats.loading import read_design, read_layout
from flatsat_engine.formats.problem import problem_to_data, write_problem
from flatsat_engine.formats.result import write_result
from flatsat_engine.model import Placement
from tests.formats.samples import FROZEN, RECTANGLE, component, load, problem_data, refusal

FULL = read_design(FROZEN / "problem.toml").problem
CONE = {"kind": "field_of_view", "components": ["Radio"], "axis": [0, 0, 1], "half_angle": 30}
BOW_TIE = [[0, 0], [100, 100], [100, 0], [0, 100]]


def module(name="bay", **changes):
    return {"name": name, "panel": "main", "side": "front"} | changes


def panel(**changes):
    return [{"name": "main", "thickness": 20, "outline": RECTANGLE} | changes]


def box(left, right):
    return [[left, 0], [right, 0], [right, 300], [left, 300]]


@pytest.mark.parametrize("suffix", ["toml", "json"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_problem_reads_back_equal_however_it_is_saved(tmp_path, suffix, encoding):
    problem, path = replace(FULL, name="Größe 龙江"), tmp_path / f"p.{suffix}"
    write_problem(problem, path)
    text = unicodedata.normalize("NFD", path.read_text(encoding="utf-8"))
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_design(path).problem == problem


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"clearence": 5}, "unknown key 'clearence'; did you mean 'clearance'?"),
        ({"components": [component(powr=1)]}, "component 'Radio': unknown key 'powr'; did you mean 'power'?"),
        ({"components": [component(placement={"module": "bay", "x": 1, "y": 1, "angel": 0})]}, "mean 'angle'"),
        ({"components": [component(holes={"pitch": [9, 9], "diametre": 3})]}, "did you mean 'diameter'"),
        ({"components": {"file": "t.csv", "colums": {}}}, "did you mean 'columns'"),
        ({"panels": panel(cutouts=[{"file": "a.dxf", "layr": "A"}])}, "did you mean 'layer'"),
        ({"weights": {"inertai": 1}}, "unknown objective 'inertai'; did you mean 'inertia'?"),
        ({"weights": {"inertia": 0}}, "weights: none is above 0"),
        ({"scales": {"inertia": 0}}, "scales.inertia: is 0"),
        ({"format": 2, "new_key": 1}, "newer than the format 1"),
        ({"components": [component(), component()]}, "duplicate name, in entries 1 and 2"),
        ({"components": [component(mass=math.nan)]}, "mass: is nan; give a finite number"),
        ({"components": [component(mass=True)]}, "mass: is true; give a number"),
        ({"components": [component(size=[100, -60, 40])]}, "size (item 2): is -60; give at least 0.001"),
        ({"components": [component(size=[1e300, 60, 40])]}, "give at most 1,000,000"),
        ({"components": [component(size=None)]}, "size: is missing"),
        ({"components": [component(fixed=True)]}, "is fixed but has no placement"),
        ({"components": [component(modules=["Bay"])]}, "unknown module or tag 'Bay'; did you mean 'bay'?"),
        ({"components": [component(angles="all")]}, "angles: is 'all'; give 'any'"),
        ({"components": [component(holes=[[60, 0, 4]])]}, "hole 1 at (60, 0) is outside the 100 × 60 footprint"),
        ({"components": [component(holes=[[0, 0, 0]])]}, "has a diameter of 0"),
        ({"components": [component(model="gone.step")]}, "gone.step: no such file"),
        ({"panels": panel(outline=BOW_TIE)}, "outline: crosses or touches itself at (50, 50)"),
        ({"panels": panel(outline=[[0, 0, -3], [90, 0], [90, 90, 3], [0, 90]])}, "crosses or touches itself"),
        ({"panels": panel(outline=[[0, 0], [50, 0], [90, 0]])}, "encloses no area"),
        ({"panels": panel(cutouts=[RECTANGLE])}, "leave nothing of the panel"),
        ({"panels": panel(thickness=None)}, "thickness: is missing"),
        ({"modules": [module(), module("two", outline=box(0, 10))]}, "overlaps module 'bay' on the same face by 3000"),
        ({"modules": [module(outline=box(500, 600))]}, "lies wholly off panel 'main'"),
        ({"heat_pipes": [{"name": "P", "panel": "main", "start": [1, 1], "end": [1, 1], "width": 9}]}, "starts where"),
        ({"connections": [{"from": "Radio", "to": "Radoi"}]}, "connection 1: to: unknown component 'Radoi'"),
        ({"rules": [{"kind": "atedge"}]}, "did you mean 'at_edge'?"),
        ({"rules": [{"kind": "at_edge", "components": ["Radio"]}]}, "rule 1 (at_edge): distance: is missing"),
        ({"rules": [{"kind": "on_heat_pipe", "distance": 5}]}, "takes no 'distance'"),
        ({"rules": [{"kind": "centre_of_mass", "tolerance": 5}]}, "names no axis"),
        ({"components": [component(access={"x": 60})]}, "component 'Radio': access: unknown key 'x'"),
        ({"components": [component(access={"+x": -5})]}, "+x: is -5; give at least 0"),
        ({"components": [component(access=60)]}, "access: is 60; give a table"),
        ({"components": [component(connector=[1, 2])]}, "connector: is"),
        ({"stack": {"clearence": 5}}, "did you mean 'clearance'?"),
        ({"rules": [CONE | {"axis": [0, 0, 0]}]}, "rule 1 (field_of_view): axis: has zero length"),
        ({"rules": [CONE | {"half_angle": 0}]}, "half_angle: is 0; give at least 0.01"),
        ({"rules": [CONE | {"half_angle": None}]}, "half_angle: is missing"),
        ({"rules": [{"kind": "principal_axes", "tolerance": 1, "components": ["Radio"]}]}, "takes no 'components'"),
        (
            {"rules": [{"kind": "clear_path", "components": ["Radio"], "direction": "+x", "half_angle": 90}]},
            "half_angle: is 90; give less than 90",
        ),
    ],
)
def test_a_fault_is_named_with_its_place(changes, message):
    error = refusal(load, **changes)
    assert error.startswith("demo.toml: ")
    assert message in error


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_zones_cones_and_the_stack_read_back_equal(tmp_path, suffix):
    problem = load(
        components=[component(access={"+x": 60, "-y": 5.5}, connector=[50, 0, -3])],
        rules=[CONE, CONE | {"origin": [0, 0, 0]}, {"kind": "principal_axes", "tolerance": 1.5}],
        stack={"clearance": 10},
    )
    write_problem(problem, tmp_path / f"p.{suffix}")
    assert read_design(tmp_path / f"p.{suffix}").problem == problem
    assert [rule.origin for rule in problem.rules[:2]] == [None, (0, 0, 0)]
    assert not {"stack", "access", "connector"} & {*(plain := problem_to_data(load())), *plain["components"][0]}


def test_faults_of_every_kind_come_at_once():
    error = refusal(
        load,
        colour="red",
        modules=[module(tgs=[]), module("two"), module("three", side="rear", outline=BOW_TIE)],
        components=[component(mass=-1, modules=["nowhere"]), component()],
        rules=[{"kind": "inside", "components": ["Radio"], "outline": "gone.dxf"}],
    )
    expected = ("'colour'", "'tgs'", "overlaps", "crosses", "mass: is -1", "'nowhere'", "duplicate", "gone.dxf")
    assert [sum(word in line for line in error.splitlines()) for word in expected] == [1] * 8
    assert len(error.splitlines()) == 8


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"components": [component(size=[0.1, 0.06, 0.04])]}, "size of Radio looks like metres"),
        ({"panels": panel(outline=[[0, 0], [2.8, 0], [2.8, 1.4]])}, "looks like metres"),
        ({"components": [component(mass=1500)]}, "denser than any metal"),
        ({"components": [component(cog=[80, 0, 0])]}, "outside the box"),
        ({"components": [component(connector=[80, 0, 0])]}, "connector: lies outside the box"),
        ({"modules": [module(outline=box(300, 500))]}, "partly off panel"),
        ({"modules": [module(keep_outs=[box(500, 600)])]}, "lies off the module"),
        ({"clearance": None}, "is null"),
    ],
)
def test_a_likely_mistake_draws_a_warning(changes, message):
    with pytest.warns(InputWarning, match=message):
        load(**changes)


def test_touching_modules_closing_vertices_and_cusps_are_fine():
    problem = load(
        format=1.0,
        panels=panel(
            outline=[*RECTANGLE, RECTANGLE[0]], cutouts=[[[10, 10], [60, 10, -math.tan(math.pi / 8)], [10, 60]]]
        ),
        modules=[module(outline=box(0, 200)), module("two", outline=box(200, 400)), module("deck", side="rear")],
    )
    assert len(problem.panels[0].outline.vertices) == 4
    assert problem.panels[0].cutouts[0].area == pytest.approx(2500 - math.pi * 2500 / 4)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("p.toml", b"format = 1\nname = demo\n", "line 2"),
        ("p.toml", b'components = "C:\\Users\\t.csv"', "Write paths with /"),
        ("p.toml", b"format = 1\nname = '\xe9'", "line 2 is not UTF-8"),
        ("p.json", b'{"name": "a", "mass": 1, "mass": 2}', "'mass' is given twice in 'a'"),
        ("p.json", b"[" * 100_000, "nested too deeply"),
        ("p.json", b"[1]", "holds a list of 1"),
        ("p.json", b'{"placements": []}', "--layout"),
        ("p.toml", b"", "is empty"),
        ("p.csv", b"name,mass", "flatsat inspect"),
    ],
    ids=range(9),
)
def test_a_file_that_is_no_problem_says_why(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    assert message in refusal(read_design, tmp_path / name)


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "panel.toml").touch()
    assert "did you mean 'panel.toml'?" in refusal(read_design, tmp_path / "pannel.toml")
    assert "is a folder" in refusal(read_design, tmp_path)


def test_a_result_keeps_every_bit_and_opens_without_its_model(tmp_path):
    radio = replace(FULL.components[0], model=tmp_path / "cad" / "gone.step")
    problem = replace(FULL, components=(radio, FULL.components[1]))
    layout = {"Radio": Placement("bay", 0.1 + 0.2, 1000 / 3, 1e-17)}
    run = Run(2**63 - 1, {"effort": 0.5}, history=((3, 1 / 3),), interrupted=True, impossibilities=("too tall",))
    write_result(judge(problem, layout, run), path := tmp_path / "out" / "result.json")
    design = read_design(path)
    assert (design.problem, design.layout, design.run) == (problem, layout, run)
    assert json.loads(path.read_text(encoding="utf-8"))["problem"]["components"][0]["model"] == "../cad/gone.step"


def test_a_stored_verdict_is_not_trusted(tmp_path, flatsat):
    data = json.loads((FROZEN / "result.json").read_text(encoding="utf-8"))
    data["placements"][0]["x"] = -500
    (path := tmp_path / "result.json").write_text(json.dumps(data))
    assert data["feasible"]
    assert flatsat("check", path)[0] == 1


def test_a_layout_is_read_from_any_json_with_placements(tmp_path):
    radio = {"name": "Radio", "module": "bay", "x": 1, "y": 2, "angle": 90}
    (path := tmp_path / "layout.json").write_text(json.dumps({"problem": "x.toml", "note": 1, "placements": [radio]}))
    assert read_layout(path, FULL) == {"Radio": Placement("bay", 1, 2, 90)}
    path.write_text(json.dumps({"placements": [radio, radio, radio | {"name": "Radi", "module": "dek", "x": "1"}]}))
    error = refusal(read_layout, path, FULL)
    assert all(words in error for words in ("duplicate", "mean 'Radio'", "mean 'deck'", "x: is '1'"))


def test_the_schema_takes_what_the_reader_takes(flatsat):
    status, printed, _ = flatsat("schema")
    jsonschema.Draft202012Validator.check_schema(schema := json.loads(printed))
    is_valid = jsonschema.Draft202012Validator(schema).is_valid
    typed = tomllib.loads((FROZEN / "problem.toml").read_text()) | {"drawing": {"revision": 2}}
    linked = problem_data(components={"file": "t.csv", "columns": {"mass": "E"}}, panels=panel(outline="p.dxf"))
    assert status == 0
    assert all(map(is_valid, (typed, linked, problem_to_data(FULL))))
    for changes in ({"weights": {"speed": 1}}, {"rules": [{"kind": "inside"}]}, {"clearance": -1}, {"format": 2}):
        assert not is_valid(problem_data(**changes))
    assert not is_valid(problem_data(components=[component(size=[1, -2, 3])]))
