import math
import re
import warnings
from dataclasses import replace
from pathlib import Path

import ezdxf
import pytest
import shapely
from ezdxf.disassemble import recursive_decompose
from hypothesis import given
from hypothesis import strategies as st

from flatsat_engine import InputError, InputWarning, check, export, load
from flatsat_engine.exporters.drawing.paper import dxf_text
from flatsat_engine.exporters.drawing.paper.template import lines_of
from flatsat_engine.model import Datums, Drawing, Hole, Panel
from tests.builders import component_at, plate_problem, rectangle
from tests.exporters.designs import (
    AWKWARD_NAMES,
    awkwardly_named,
    entities,
    hole_rows,
    six,
    specified,
    texts,
    with_corner_holes,
)

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"
TINY = {"size": (8.0, 8.0, 5.0), "holes": tuple(Hole(x, y, 1) for x in (-3, 0, 3) for y in (-3, 0, 3))}
TOOLING, SLANT_AND_TOP = ((970, 570), (30, 30)), ((150, 490), (600, 550))
SLANT_AND_FOOT = ((150, 490), (300, -50))
DESIGNS = {
    "6": six,
    "32": lambda: with_corner_holes(load(BENCHMARKS / "flatsat-32.toml")),
    "320": lambda: with_corner_holes(load(BENCHMARKS / "scatter-320.toml")),
    "specified": specified,
    "demo": lambda: load(BENCHMARKS.parent / "templates" / "engineered-32.toml").without_temperatures(),
    "datum holes": lambda: specified(panels=(replace(specified().panels[0], datums=Datums("rear", (), TOOLING)),)),
    "datum edges": lambda: replace(six(), panels=(replace(six().panels[0], datums=Datums(None, SLANT_AND_TOP)),)),
    "far origin": lambda: replace(six(), panels=(replace(six().panels[0], datums=Datums(None, SLANT_AND_FOOT)),)),
    "tiny": lambda: plate_problem(component_at("tiny", 100, 100, **TINY), component_at("long name " * 20, 500, 300)),
    "tall": lambda: plate_problem(
        component_at("a", 30, 40, **TINY), panels=(Panel("main", rectangle(0, 0, 61.125, 590), 9.0),)
    ),
}


def draw(problem, folder):
    return export(check(problem), folder, name="x", step=False, force=True)


def text_boxes(space):
    for entity in recursive_decompose(space):
        for words in lines_of(entity) if entity.dxftype() in ("TEXT", "MTEXT") else ():
            width = dxf_text.width(words.text, words.height)
            box = shapely.box(-width * words.align / 2, 0, width * (1 - words.align / 2), words.height)
            yield (
                words.text,
                shapely.affinity.translate(shapely.affinity.rotate(box, words.rotation, (0, 0)), *words.at),
            )


@pytest.mark.parametrize("design", DESIGNS)
def test_sheets_are_sound_legible_and_complete(design, tmp_path):
    problem = DESIGNS[design]()
    paths = draw(problem, tmp_path)
    labels, cells = set(), set()
    for path in (path for path in paths if path.suffix == ".dxf"):
        document = ezdxf.readfile(path)
        audit = document.audit()
        assert not audit.errors and not audit.fixes
        if path.name.endswith("-cut.dxf"):
            continue
        space = document.modelspace()
        words, boxes = zip(*text_boxes(space), strict=True)
        touching = shapely.STRtree(boxes).query(boxes, "intersects").T
        assert [(words[i], words[j]) for i, j in touching if i < j] == [], path.name
        paper = shapely.box(*document.header["$EXTMIN"][:2], *document.header["$EXTMAX"][:2])
        assert paper.covers(shapely.MultiPolygon(boxes).envelope)
        ours = ezdxf.bbox.extents(space.query("LINE LWPOLYLINE CIRCLE[layer!='SHEET']"), fast=True)
        assert paper.contains(shapely.box(*ours.extmin.vec2, *ours.extmax.vec2))
        labels |= {entity.dxf.text for entity in space.query("TEXT[layer=='LABELS']")}
        cells |= {entity.dxf.text for entity in space.query("TEXT[layer=='TABLES']")}
    tags = {row["tag"] for path in paths if path.name.endswith("-holes.csv") for row in hole_rows(path)}
    assert len(tags) == sum(len(component.holes) for component in problem.components)
    assert tags | {str(item + 1) for item in range(len(problem.components))} <= labels & cells


@pytest.mark.parametrize(("side", "ordinates"), [("front", {0, 50, 230, 260, 480}), ("rear", {0, 120, 340, 370, 550})])
def test_dimensions_read_true(six_folder, side, ordinates):
    overall, heights = [], set()
    for dimension in entities(six_folder / f"six-main-{side}-sheet1.dxf", "DIMENSION"):
        (shown,) = (float(part.plain_text()) for part in dimension.virtual_entities() if part.dxftype() == "MTEXT")
        if dimension.dimtype == 0:
            assert shown == pytest.approx(dimension.get_measurement())
            overall.append(shown)
        else:
            is_x = bool(dimension.dxf.dimtype & 64)
            assert shown == pytest.approx(dimension.dxf.defpoint2[0 if is_x else 1], abs=0.0005)
            heights |= set() if is_x else {shown}
    assert overall == [1000, 600]
    assert ordinates <= heights


def test_the_rear_sheet_says_how_it_is_seen_and_fills_the_title_block(six_folder):
    path = six_folder / "six-main-rear-sheet1.dxf"
    found = texts(path)
    assert {"REAR FACE, SEEN FROM THE REAR (1:5)", "FLIP", "AXIS", "ORIGIN"} <= set(found)
    assert {"Example Space", "FS-100-1R", "Bus panel", "2026-01-31", "B", "Layout", "Structures", "1:5"} <= set(found)
    assert "at satellite X 100, Y 550." in " ".join(found)
    assert "NOT FOR MANUFACTURE" not in found
    found = texts(*sorted(six_folder.glob("six-main-rear-sheet*.dxf")))
    row = found.index("R1", found.index("HOLE TABLE, REAR FACE"))
    assert found[row : row + 7] == ["R1", "210", "130", "12", "THRU", "4", "Antenna"]
    assert ezdxf.readfile(path).layers.get("PIPES").dxf.linetype == "HIDDEN"
    assert entities(path, "LWPOLYLINE[layer=='PIPES']")


def test_a_forced_layout_is_marked_everywhere_and_lists_what_it_could_not_label(tmp_path):
    paths = draw(
        plate_problem(*(component_at(f"u{n}", 100, 100, **TINY) for n in range(12)), component_at("unplaced")), tmp_path
    )
    assert all("NOT-FOR-MANUFACTURE" in path.name for path in paths)
    sheets = [texts(path) for path in paths if "-front-sheet" in path.name]
    assert len(sheets) > 1
    assert all("NOT FOR MANUFACTURE" in sheet and f"{n}/{len(sheets)}" in sheet for n, sheet in enumerate(sheets, 1))
    everything = " ".join(text for sheet in sheets for text in sheet)
    assert "unplaced has no placement" in everything
    assert "too crowded to be labelled" in everything


def test_names_stay_text(tmp_path):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "No installed font", InputWarning)
        draw(awkwardly_named(), tmp_path)
    written = "".join(map(dxf_text.unescape, texts(*sorted(tmp_path.glob("x-main-front-sheet*.dxf")))))
    assert all(name.replace(" ", "") in written.replace(" ", "") for name in AWKWARD_NAMES)
    assert "'=SUM(A1) $x$" in [row["component"] for row in hole_rows(tmp_path / "x-main-front-holes.csv")]


def test_a_letter_that_no_font_has_is_reported(tmp_path):
    with pytest.warns(InputWarning, match="No installed font has all the letters"):
        draw(plate_problem(component_at("\U000e1234", 200, 100)), tmp_path)


@given(st.text("%^\\{}cduPU+04J a", min_size=1, max_size=12))
def test_escaped_text_reads_back_and_holds_no_code(text):
    entity = ezdxf.entities.Text.new(dxfattribs={"text": dxf_text.escape(text)})
    assert dxf_text.unescape(entity.plain_text()) == text
    assert not re.search(r"%%|\\U\+|\\P|\^[^ ]", entity.dxf.text)


@given(st.text("ab W电\n", max_size=80), st.floats(8, 60))
def test_wrapping_keeps_every_letter_within_the_room(text, room):
    lines = dxf_text.wrap(text, room)
    assert "".join("".join(lines).split()) == "".join(text.split())
    assert all(dxf_text.width(line.strip()) <= room for line in lines)


def own_sheet(path, field="<title:80>", free=((10, 40), (200, 40), (200, 287), (10, 287)), edge=True):
    """A4 upright, as a user might draw it: an old format's habits, MTEXT, a block, an arc and a hatch."""
    document = ezdxf.new("R2000")
    space = document.modelspace()
    if edge:
        space.add_lwpolyline([(0, 0), (210, 0), (210, 297), (0, 297)], close=True)
    for start, end in zip(free, (*free[1:], *free[:1]), strict=True):
        space.add_line(start, end, dxfattribs={"layer": "free_area"})
    space.add_mtext(f"{{\\C1;Company}}\\P{field}", dxfattribs={"insert": (100, 30), "char_height": 3})
    logo = document.blocks.new("LOGO")
    logo.add_arc((0, 0), 8, 0, 270)
    logo.add_hatch(color=5).paths.add_polyline_path([(0, 0), (5, 0), (0, 5)])
    space.add_blockref("LOGO", (30, 20)).add_attrib("NO", "No. <number>", (45, 20))
    document.saveas(path)
    return replace(six(), drawing=Drawing(number="N7", title="Own title", sheet=path))


def test_a_users_sheet_replaces_ours(tmp_path):
    paths = draw(own_sheet(tmp_path / "own.dxf"), tmp_path / "out")
    first = tmp_path / "out" / "x-main-front-sheet1.dxf"
    assert {"Company", "Own title", "No. N7-1F", "FRONT FACE, SEEN FROM THE FRONT (1:10)"} <= set(texts(first))
    assert [arc.dxf.radius for arc in entities(first, "ARC")] == [pytest.approx(80)]
    assert len(entities(first, "HATCH")) == 1
    assert not any(ezdxf.readfile(path).audit().has_issues for path in paths if path.suffix == ".dxf")
    width = re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", (tmp_path / "out" / "x-main-front.pdf").read_bytes())[1]
    assert math.isclose(float(width), 210 / 25.4 * 72, abs_tol=0.01)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"field": "<titel>"}, "did you mean <title>"),
        ({"free": ()}, "needs one closed outline"),
        ({"free": ((1, 1), (8, 1), (8, 11), (1, 11))}, "full size in mm"),
        ({"edge": False}, "paper's edge is missing"),
    ],
)
def test_a_faulty_sheet_is_explained(tmp_path, fault, message):
    with pytest.raises(InputError, match=f"own.dxf: .*{message}"):
        draw(own_sheet(tmp_path / "own.dxf", **fault), tmp_path / "out")


def test_a_sheet_that_is_no_dxf_is_explained(tmp_path):
    problem = own_sheet(tmp_path / "own.dxf")
    (tmp_path / "own.dxf").write_text("%PDF-1.4\nnot a drawing\n")
    with pytest.raises(InputError, match=r"own\.dxf: .* as DXF"):
        draw(problem, tmp_path / "out")
