"""Whatever a reader is given, it ends in a problem that can be judged and saved, or in our own error."""

import copy
import io
import json
import math
import os
import tomllib
import warnings
import zipfile

import cadquery as cq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flatsat_engine.analysis.judge import judge
from flatsat_engine.errors import InputError, InputWarning
from flatsat_engine.formats.loading import design_from_data, read_design
from flatsat_engine.formats.outlines import read_outlines
from flatsat_engine.formats.problem import problem_from_data
from flatsat_engine.formats.result import result_to_data
from flatsat_engine.formats.table import read_table
from flatsat_engine.formats.table_writing import write_table
from tests.formats.samples import (
    FROZEN,
    component,
    draw_lines,
    draw_plate,
    need_workbooks,
    problem_data,
    write_dxf,
    write_ods,
    write_xlsx,
)

EXAMPLES = int(os.environ.get("FLATSAT_EXAMPLES", 120))
NUMBERS = st.sampled_from([0, -1, 1, 2, 90, 0.5, 1e-320, 1e-8, 1e-3, 1e5, 1e6, 1e308, 10**400, math.nan, math.inf])
WORDS = st.sampled_from(["", "any", "main", "bay", "Radio", "rear", "inside", "a.dxf", "a.csv", "\0", "\ud800", "."])
VALUES = st.recursive(
    st.none() | st.booleans() | NUMBERS | WORDS | st.floats(-900, 900),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(WORDS | st.sampled_from(["file", "name"]), inner),
    max_leaves=6,
)
ROWS = [
    ["Name", "Size", "Mass", "Power", "Qty", "Angles", "Module", "X", "Y", "Holes", "CoG", "Fixed", "Modules"],
    ["Radio", "100x60x40", 1.5, 12, 1, "0; 90", "bay", 100, 100, "80x40 Ø4", "1; 2; 3", "yes", "bay"],
    ["Wheel", "Ø90x40", "900 g", 3, 2, "any"],
]
CELLS = st.text("0123456789.,;x×Ø-e *'\"[]kgm\n", max_size=9) | st.text(max_size=4) | st.sampled_from(ROWS[0] + ROWS[1])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


def ends_well(read, *arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        try:
            found = read(*arguments)
        except InputError as error:
            assert error.messages
            return
        problem = getattr(found, "problem", found)
        result = judge(problem, getattr(found, "layout", problem.baseline))
        assert math.isfinite(result.score)
        saved = json.loads(json.dumps(result_to_data(result), allow_nan=False))
        assert design_from_data(saved, "saved", FROZEN).problem == problem


def places(data):
    for key in data if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from places(data[key])


@st.composite
def mutated(draw, original):
    data = copy.deepcopy(original)
    for _ in range(draw(st.integers(1, 2))):
        owner, key = draw(st.sampled_from(list(places(data))))
        if draw(st.integers(0, 9)):
            owner[key] = draw(NUMBERS | VALUES)
        else:
            del owner[key]
    return data


@st.composite
def damaged(draw, raw):
    start = draw(st.integers(0, len(raw)))
    patch = draw(st.binary(max_size=3) | st.text("0123456789.-e\n,", max_size=6).map(str.encode))
    return raw[:start] + patch + raw[start + draw(st.sampled_from([0, 1, 1, 2, 30, len(raw)])) :]


@settings(max_examples=3 * EXAMPLES)
@given(
    mutated(tomllib.loads((FROZEN / "problem.toml").read_text()))
    | mutated(json.loads((FROZEN / "result.json").read_text()))
)
def test_problems_and_results_with_wrong_values(data):
    ends_well(design_from_data, data, "fuzz", FROZEN)


@settings(max_examples=EXAMPLES)
@given(name=st.sampled_from(["problem.toml", "result.json"]), data=st.data())
def test_problems_and_results_with_wrong_bytes(folder, name, data):
    (folder / name).write_bytes(data.draw(damaged((FROZEN / name).read_bytes())))
    ends_well(read_design, folder / name)


@settings(max_examples=2 * EXAMPLES)
@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(0, 12), CELLS), max_size=3), st.sampled_from(",;\t"), st.data()
)
def test_text_tables(folder, changes, delimiter, data):
    rows = [[*row, *[""] * (13 - len(row))] for row in ROWS]
    for row, column, cell in changes:
        rows[row][column] = cell
    raw = "\n".join(delimiter.join(f'"{cell}"' for cell in row) for row in rows).encode()
    (folder / "t.csv").write_bytes(raw if changes else data.draw(damaged(raw)))
    ends_well(problem_from_data, problem_data(components="t.csv"), "fuzz", folder)


@pytest.fixture(scope="module")
def workbooks(folder):
    files = (write_xlsx(folder / "a.xlsx", Units=ROWS), write_ods(folder / "a.ods", ROWS))
    return [zipfile.ZipFile(io.BytesIO(path.read_bytes())) for path in files]


@settings(max_examples=EXAMPLES)
@given(data=st.data())
def test_workbooks(folder, workbooks, data):
    original = workbooks[data.draw(st.integers(0, 1))]
    victim = data.draw(st.sampled_from([n for n in original.namelist() if "xl/" in n or n == "content.xml"]))
    with zipfile.ZipFile(folder / "t.xlsx", "w") as archive:
        for name in original.namelist():
            archive.writestr(name, data.draw(damaged(original.read(name))) if name == victim else original.read(name))
    ends_well(problem_from_data, problem_data(components="t.xlsx"), "fuzz", folder)


def outline_ends_well(folder, name):
    panels = [{"name": "main", "thickness": 20, "outline": name}]
    ends_well(problem_from_data, problem_data(panels=panels), "fuzz", folder)


@pytest.fixture(scope="module")
def drawing(folder):
    def draw(space):
        draw_lines(space, [(350, 300), (0, 300), (0, 0), (400, 0), (400, 250)], closed=False)
        space.add_arc((350, 250), 50, 0, 90)
        draw_plate(space.doc.blocks.new("slot"), [(0, 0, 0), (20, 0, 1), (20, 10, 0), (0, 10, 1)])
        space.add_blockref("slot", (50, 50), dxfattribs={"xscale": 2, "rotation": 30})
        space.add_ellipse((200, 200), (30, 0), 0.5)
        space.add_open_spline([(200, 50), (250, 50), (250, 90), (200, 90), (200, 50)])

    return write_dxf(folder / "a.dxf", draw).read_text().split("\n")


@settings(max_examples=EXAMPLES)
@given(data=st.data())
def test_dxf_files(folder, drawing, data):
    lines = list(drawing)
    for _ in range(data.draw(st.integers(1, 2))):
        line = data.draw(st.integers(drawing.index("BLOCKS"), drawing.index("OBJECTS")))
        lines[line | data.draw(st.sampled_from([1, 1, 1, 0]))] = str(data.draw(NUMBERS | st.sampled_from(["", "ARC"])))
    (folder / "o.dxf").write_text("\n".join(lines))
    outline_ends_well(folder, "o.dxf")


@settings(max_examples=EXAMPLES // 2)
@given(data=st.data())
def test_step_files(folder, data):
    if not (original := folder / "a.step").exists():
        cq.exporters.export(cq.Workplane().box(400, 300, 20).faces(">Z").workplane().hole(30), str(original))
    (folder / "o.step").write_bytes(data.draw(damaged(original.read_bytes())))
    outline_ends_well(folder, "o.step")
    ends_well(problem_from_data, problem_data(components=[component(size=None, model="o.step")]), "fuzz", folder)


@settings(max_examples=EXAMPLES // 3)
@given(st.lists(st.floats(50, 300), min_size=3, max_size=9), st.randoms(use_true_random=False))
def test_shuffled_flipped_and_doubled_lines_give_the_polygon_drawn(folder, radii, random):
    turn = 2 * math.pi / len(radii)
    corners = [(radius * math.cos(k * turn), radius * math.sin(k * turn)) for k, radius in enumerate(radii)]
    sides = [[corner, corners[k - 1]] for k, corner in enumerate(corners)]
    sides = [random.sample(side, 2) for side in sides + random.sample(sides, 2)]
    path = write_dxf(folder / "p.dxf", lambda space: [space.add_line(*s) for s in random.sample(sides, len(sides))])
    [part] = read_outlines(path).parts
    assert part.outline.area == pytest.approx(sum(r * radii[k - 1] for k, r in enumerate(radii)) * math.sin(turn) / 2)


NAMES = st.text(st.characters(exclude_categories=["Cc", "Cs", "Cn"]), min_size=1, max_size=8).filter(str.strip) | (
    st.sampled_from(["=1+1", "-", "'=a", "'b", " pad ", "Total", "Name", "n/a", "1,250", "a;b", "007", "#REF!", "kg"])
)
FIGURES = st.floats(0.001, 999) | st.integers(1, 99_999).map(lambda n: n / 1000)
SIGNED = FIGURES | FIGURES.map(lambda figure: -figure)
COMPONENTS = st.fixed_dictionaries(
    {"name": NAMES, "size": st.just([2000.0, 2000.125, 2000.5]), "mass": FIGURES, "power": FIGURES},
    optional={
        "clearance": FIGURES,
        "angles": st.just("any") | st.lists(SIGNED, min_size=1, max_size=3),
        "modules": st.lists(NAMES, min_size=1, max_size=2),
        "fixed": st.booleans(),
        "max_move": FIGURES,
        "placement": st.fixed_dictionaries({"module": NAMES, "x": SIGNED, "y": SIGNED, "angle": SIGNED}),
        "cog": st.lists(SIGNED, min_size=3, max_size=3),
        "connector": st.lists(SIGNED, min_size=3, max_size=3),
        "access": st.dictionaries(st.sampled_from(["+x", "-x", "+y", "-y"]), FIGURES, min_size=1),
        "holes": st.tuples(SIGNED, SIGNED, FIGURES).map(lambda hole: [list(hole), [0.0, 0.0, 4.125]])
        | st.fixed_dictionaries({"pitch": st.lists(FIGURES, min_size=2, max_size=2), "diameter": FIGURES}),
    },
)


@settings(max_examples=EXAMPLES)
@given(st.lists(COMPONENTS, min_size=1, max_size=3, unique_by=lambda c: c["name"]), st.sampled_from(["csv", "xlsx"]))
def test_a_written_table_reads_back_equal(folder, components, suffix):
    need_workbooks()
    components[0]["model"] = str(folder / "cad" / "unit.step")
    write_table(components, folder / f"w.{suffix}")
    assert read_table(folder / f"w.{suffix}").components == components
