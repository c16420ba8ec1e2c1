"""DXF files as drawing offices and simple writers leave them."""

import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flatsat_engine import check, export
from flatsat_engine.errors import InputWarning
from flatsat_engine.formats.outlines import read_outlines
from flatsat_engine.formats.outlines.dxf_curves import sweep_of
from flatsat_engine.formats.schema.fields import OutlineOptions
from tests.builders import component_at, plate_problem
from tests.formats.samples import RECTANGLE, draw_lines, draw_plate, load, refusal, write_dxf

PLATE = (60, 100, 310, 250)
RING = [(0, 0), (150, 0), (300, 0), (300, 100), (300, 200), (150, 200), (0, 200), (0, 100)]


def corners(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def box(space, *bounds, **attributes):
    draw_plate(space, corners(*bounds), **attributes)


@pytest.fixture
def read(tmp_path):
    def drawn(*steps, **options):
        path = write_dxf(tmp_path / "plate.dxf", lambda space: [step(space) for step in steps])
        return read_outlines(path, OutlineOptions(**options)).choose(options.get("part"))

    return drawn


@given(st.floats(-720, 720), st.sampled_from([0, 1e-7, -1e-7, 1e-5]), st.floats(0.01, 359.99))
def test_a_full_turn_is_one_from_any_start(start, rounding, part):
    assert sweep_of(start, start + 360 + rounding, 360) == 360
    assert sweep_of(start, start + part, 360) == pytest.approx(part)


@pytest.mark.parametrize(
    "ends", [(0, 6.2831855), (-math.pi, math.pi), (math.pi, 3 * math.pi), (1, 1 + math.tau), (2, 2)]
)
def test_full_ellipses_and_arcs_are_cut_outs(read, ends):
    part = read(
        draw_plate,
        lambda space: space.add_ellipse((60, 100), (40, 0), 0.5, *ends),
        lambda space: space.add_ellipse((200, 100), (0, 15), 1, *ends),
        lambda space: space.add_arc((300, 100), 10, *map(math.degrees, ends)),
    )
    assert [cutout.area / math.pi for cutout in part.cutouts] == pytest.approx([800, 225, 100], rel=1e-3)


def test_an_arc_of_no_length_in_a_chain_is_no_circle(read):
    assert (
        read(lambda space: draw_lines(space, RECTANGLE), lambda space: space.add_arc((0, 10), 10, 270, 270)).cutouts
        == ()
    )


@pytest.mark.parametrize(("points", "knots"), [(RING + RING[:3], 15), (RING, 9), (RING, 12)])
def test_a_periodic_spline_closes_however_it_is_stored(read, points, knots):
    def draw(space):
        spline = space.add_spline(dxfattribs={"flags": 3})
        spline.control_points, spline.knots = points, range(knots)

    part = read(draw)
    assert (*part.bounds, part.outline.area) == pytest.approx((0, 0, 300, 200, 55_000), rel=1e-4, abs=1e-6)


def test_a_spline_through_points_that_is_flagged_closed_is_smooth(read):
    points = [(0, 100), (100, 0), (200, 100), (100, 200)]
    vertices = np.array(read(lambda space: space.add_spline(points, dxfattribs={"flags": 1})).outline.vertices)
    steps = (np.roll(vertices, -1, axis=0) - vertices) @ [1, 1j]
    assert set(points) <= set(map(tuple, vertices.round(6)))
    assert np.abs(np.angle(steps / np.roll(steps, 1))).max() < 0.05


def test_a_bend_line_leaves_the_plate_whole_and_its_arcs_exact_and_offers_the_pieces(read):
    def draw(space):
        draw_lines(space, [(0, 200), (0, 0), (300, 0)], closed=False)
        space.add_arc((300, 100), 100, -90, 90)
        space.add_line((300, 200), (0, 200))
        space.add_line((0, 160), (380, 160))
        space.add_circle((50, 50), 5)

    with pytest.warns(InputWarning, match="lines fork at.* 2: 400 × 160 mm"):
        whole = read(draw)
    assert (whole.outline.area, len(whole.outline.vertices) < 9) == (pytest.approx(60_000 + 5000 * math.pi), True)
    pieces = [read(draw, part=number) for number in (2, 3)]
    assert [len(part.cutouts) for part in (whole, *pieces)] == [1, 1, 0]
    assert sum(part.outline.area for part in pieces) == pytest.approx(whole.outline.area)


def test_a_slot_that_a_line_joins_to_the_rim_stays_a_cut_out(read):
    def draw(space):
        draw_lines(space, RECTANGLE)
        draw_lines(space, corners(100, 100, 200, 150))
        space.add_line((150, 0), (150, 100))
        space.add_line((150, 150), (150, 300))

    with pytest.warns(InputWarning, match=r"1 area\(s\) inside it as cut-outs"):
        assert read(draw).net_area == 115_000


def test_the_strip_under_an_exploded_dimension_is_not_added_to_the_plate(read):
    def draw(space):
        draw_lines(space, RECTANGLE)
        for start, end in (((0, 0), (0, -22)), ((400, 0), (400, -22)), ((0, -20), (400, -20))):
            space.add_line(start, end)

    with pytest.warns(InputWarning, match="open line"):
        number = re.search(r"(\d): 400 × 300", refusal(read, draw))[1]
    with pytest.warns(InputWarning, match="open line"):
        assert read(draw, part=int(number)).outline.area == 120_000


def a3(space):
    box(space, 0, 0, 420, 297)


def plate(space):
    box(space, *PLATE)


def title(space):
    space.add_text("PANEL").set_placement((250, 15))


def lines_with_title_block(space):
    draw_lines(space, corners(0, 0, 420, 297))
    draw_lines(space, [(240, 0), (240, 40), (420, 40)], closed=False)
    space.add_line((240, 20), (420, 20))
    space.add_line((330, 0), (330, 40))


def zoned_borders(space):
    for margin in (0, 10):
        draw_lines(space, corners(margin, margin, 420 - margin, 297 - margin))
    for x in (105, 210, 315):
        space.add_line((x, 0), (x, 10))
        space.add_line((x, 287), (x, 297))


@pytest.mark.parametrize(
    "frame",
    [
        (a3, lambda space: box(space, 240, 0, 420, 40), title),
        (a3, title),
        (a3, lambda space: box(space, 10, 10, 410, 287)),
        (lambda space: box(space, 20, 10, 410, 287), lambda space: box(space, 230, 10, 410, 60), title),
        (lambda space: box(space, 0, 0, 840, 594), lambda space: box(space, 20, 20, 820, 574)),
        (lines_with_title_block,),
        (zoned_borders,),
    ],
)
@pytest.mark.parametrize("holes", [0, 1])
def test_the_plate_is_found_in_its_frame(read, frame, holes):
    with pytest.warns(InputWarning, match="as the drawing's frame"):
        part = read(*frame, plate, *[lambda space: space.add_circle((80, 120), 3)] * holes)
    assert (part.bounds, len(part.cutouts)) == (PLATE, holes)


def test_a_plate_of_a_papers_size_stays_a_plate(read):
    holes = [lambda space, x=x: space.add_circle((x, 30), 25) for x in (40, 380)]
    assert len(read(a3, title, *holes).cutouts) == 2
    with pytest.warns(InputWarning, match="may be a drawing's frame.* 2: 250 × 150"):
        assert read(a3, plate).bounds == (0, 0, 420, 297)
    assert read(a3, plate, part=2).bounds == PLATE


def test_a_frame_is_no_cut_out(tmp_path):
    write_dxf(tmp_path / "zone.dxf", lambda space: (a3(space), title(space), plate(space)))
    with pytest.warns(InputWarning, match="as the drawing's frame"):
        problem = load(
            tmp_path, panels=[{"name": "main", "thickness": 9, "outline": RECTANGLE, "cutouts": ["zone.dxf"]}]
        )
    assert [cutout.area for cutout in problem.panels[0].cutouts] == [37_500]


def test_the_panel_is_found_on_a_sheet_of_our_own(tmp_path):
    export(check(plate_problem(component_at("a", 200, 100))), tmp_path, step=False)
    with pytest.warns(InputWarning):
        assert read_outlines(tmp_path / "plate-main-front-sheet1.dxf").choose(None).bounds == (0, 0, 1000, 600)


def dimension(length=250, text="<>", **style):
    return lambda space: space.add_linear_dim(
        (0, 80), (60, 100), (60 + length, 100), text=text, override=style
    ).render()


@pytest.mark.parametrize("reading", [dimension(dimlfac=2), dimension(text="500", dimlfac=1)])
def test_a_scaled_view_is_read_as_its_dimensions_say(read, reading):
    with pytest.warns(InputWarning, match="reads 500 where 250 is drawn, so all lengths were multiplied by 2"):
        assert read(plate, reading).outline.area == 500 * 300
    assert read(plate, reading, scale=1).bounds == PLATE


def test_a_scale_in_doubt_is_reported_and_not_applied(read):
    with pytest.warns(InputWarning, match="read as drawn; set scale = 2 "):
        assert read(plate, dimension(dimlfac=2), dimension(50, dimlfac=0.5)).bounds == PLATE
    with pytest.warns(InputWarning) as said:
        assert read(a3, plate, lambda space: space.add_text("SCALE 1:5").set_placement((300, 20))).bounds == PLATE
    assert "set scale = 5 " in str(said[0].message)
    assert read(plate, dimension(dimlfac=1 / 25.4)).bounds == PLATE


@pytest.mark.parametrize("layer", ["Center panel", "CENTER", "Hatch cover", "TextPlate", "Notes board"])
def test_a_layer_that_only_looks_like_annotation_is_read(read, layer):
    part = read(lambda space: draw_plate(space, layer=layer), lambda space: space.add_circle((50, 50), 20))
    assert (part.outline.area, len(part.cutouts)) == (120_000, 1)


@pytest.mark.parametrize(
    ("layer", "cutouts"), [("CENTER_HOLES", 1), ("Center Lines", 0), ("A-ANNO-DIMS", 0), ("Dim top", 0)]
)
def test_circles_on_a_layer_are_holes_or_are_reported_to_be_left_out(read, recwarn, layer, cutouts):
    part = read(draw_plate, lambda space: space.add_circle((50, 50), 20, dxfattribs={"layer": layer}))
    assert (len(part.cutouts), len(recwarn.list)) == (cutouts, 1 - cutouts)


def test_a_hatch_with_no_contour_of_its_own_is_reported(read):
    def hatch(space):
        space.add_hatch().paths.add_polyline_path(corners(*PLATE))

    with pytest.warns(InputWarning, match=r"1 hatched area\(s\) with no contour of their own, at \(60, 100\)"):
        read(draw_plate, hatch)
    assert len(read(draw_plate, hatch, plate).cutouts) == 1


def test_entities_with_no_subclass_markers_are_read(tmp_path):
    tags = "0 SECTION 2 HEADER 9 $ACADVER 1 AC1015 9 $INSUNITS 70 4 0 ENDSEC 0 SECTION 2 ENTITIES "
    tags += "0 LWPOLYLINE 8 Cut 90 4 70 1 10 0 20 0 10 300 20 0 42 0.1 10 300 20 200 10 0 20 200 "
    tags += "0 ELLIPSE 8 0 10 50 20 50 11 20 21 0 40 0.5 41 0 42 6.283185 0 MTEXT 8 0 10 9 20 9 1 A 0 ENDSEC 0 EOF "
    (path := tmp_path / "bare.dxf").write_text(tags.replace(" ", " \n"))
    reading = read_outlines(path)
    assert (reading.parts[0].outline.bulges, len(reading.parts[0].cutouts)) == ((0, 0.1, 0, 0), 1)
    assert reading.layers == {"Cut": 1, "0": 1}


def test_a_part_that_is_drawn_on_a_sheet_alone_is_read_and_reported(read):
    with pytest.warns(InputWarning, match="model space is empty, so sheet 'Layout1'"):
        assert read(lambda space: plate(space.doc.layout("Layout1"))).bounds == PLATE
