import json
import math

import ezdxf
import pytest

from flatsat_engine.errors import InputWarning
from flatsat_engine.formats.outlines import read_outlines
from flatsat_engine.formats.schema.fields import OutlineOptions
from tests.formats.samples import RECTANGLE, draw_lines, draw_plate, load, refusal, write_dxf

QUARTER = math.tan(math.pi / 8)
ROUNDED = [(0, 0, 0), (400, 0, 0), (400, 250, QUARTER), (350, 300, 0), (0, 300, 0)]
ROUNDED_AREA = 120_000 - 2500 + math.pi * 2500 / 4


@pytest.fixture
def read(tmp_path):
    def drawn(draw, declared=4, **options):
        path = write_dxf(tmp_path / "plate.dxf", draw, declared)
        return read_outlines(path, OutlineOptions(**options)).choose(options.get("part"))

    return drawn


def with_hole(space):
    space.add_circle((100, 100), 10)


def test_bulges_and_circles_stay_exact(read):
    part = read(lambda space: (draw_plate(space, ROUNDED), with_hole(space)))
    assert part.outline.bulges == (0, 0, QUARTER, 0, 0)
    assert [cutout.as_circle() for cutout in part.cutouts] == [((100, 100), 10)]


def test_loose_doubled_and_overlapping_lines_are_joined(read):
    def draw(space):
        for _ in range(2):
            draw_lines(space, [(350, 300), (0, 300), (0, 0), (400, 0), (400, 250)], closed=False)
            space.add_arc((350, 250), 50, 0, 90)
            with_hole(space)
        space.add_line((300, 0), (100, 0))
        space.add_line((5, 5), (5, 5))
        draw_plate(space, ROUNDED)

    part = read(draw)
    assert (part.outline.area, len(part.cutouts)) == (pytest.approx(ROUNDED_AREA), 1)


def test_small_gaps_close_at_the_true_corner_and_wide_ones_are_named(read):
    def short_by(gap):
        return lambda space: (draw_lines(space, [(gap, 0), *RECTANGLE[1:], (0, -0.03)], closed=False), with_hole(space))

    with pytest.warns(InputWarning, match="closed 1 small gap"):
        assert read(short_by(0.05)).outline.area == pytest.approx(120_000, abs=1e-6)
    assert "a contour is open between" in refusal(read, short_by(2))
    with pytest.warns(InputWarning, match="widest was 2 mm"):
        assert read(short_by(2), gap=3).outline.area == pytest.approx(120_000)


def test_a_hole_is_never_taken_for_a_plate_whose_rim_is_open(read):
    assert "is open at" in refusal(read, lambda space: (draw_lines(space, RECTANGLE, closed=False), with_hole(space)))


def test_units(read):
    assert read(draw_plate, declared=1).bounds == (0, 0, 10160, 7620)
    assert read(draw_plate, declared=1, units="mm").bounds == (0, 0, 400, 300)
    assert "read in m, it is 400000 × 300000 mm" in refusal(read, draw_plate, declared=6)
    with pytest.warns(InputWarning, match="declares no unit"):
        assert read(draw_plate, declared=0).bounds == (0, 0, 400, 300)


def test_a_file_without_a_header_is_not_in_metres(tmp_path):
    (path := tmp_path / "bare.DXF").write_text(
        "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\n0\n10\n0\n20\n0\n40\n5\n0\nENDSEC\n0\nEOF\n", encoding="utf-8-sig"
    )
    with pytest.warns(InputWarning, match="declares no unit"):
        assert read_outlines(path).choose(None).outline.as_circle() == ((0, 0), 5)


def test_mirrored_entities_land_where_they_are_seen(read):
    def draw(space):
        draw_plate(space, [(-x, y, -bulge) for x, y, bulge in ROUNDED], extrusion=(0, 0, -1))
        space.add_arc((-100, 100), 10, 0, 90, dxfattribs={"extrusion": (0, 0, -1)})
        draw_lines(space, [(90, 100), (100, 100), (100, 110)], closed=False)

    part = read(draw)
    assert (part.bounds, part.outline.area) == ((0, 0, 400, 300), pytest.approx(ROUNDED_AREA))
    assert part.cutouts[0].area == pytest.approx(25 * math.pi)


def test_blocks_nest_turn_mirror_repeat_and_stretch(read):
    def draw(space):
        space.doc.blocks.new("hole", base_point=(1, 1)).add_circle((1, 1), 5)
        plate = space.doc.blocks.new("plate")
        draw_plate(plate, ROUNDED)
        plate.add_blockref("hole", (50, 50)).grid(size=(1, 2), spacing=(0, 30))
        plate.add_blockref("hole", (200, 200), dxfattribs={"xscale": 4})
        space.add_blockref("plate", (1000, 0), dxfattribs={"rotation": 90, "xscale": -1})

    part = read(draw)
    assert (part.bounds, part.outline.area) == (pytest.approx((700, -400, 1000, 0)), pytest.approx(ROUNDED_AREA))
    assert part.cutouts[0].area == pytest.approx(100 * math.pi, rel=2e-3)
    assert [hole.as_circle() for hole in part.cutouts[1:]] == [((950, -80), 5), ((950, -50), 5)]


def test_rational_splines_ellipses_and_old_polylines(read):
    def draw(space):
        circle = ezdxf.math.rational_bspline_from_arc((0, 0), 200, 0, 360)
        space.add_spline().apply_construction_tool(circle)
        space.add_ellipse((0, 0), (40, 0), 0.5)
        space.add_ellipse((100, 0), (0, 10), 1)
        space.add_polyline2d([(-110, 0, 1), (-100, 0, 1)], format="xyb", close=True)

    part = read(draw)
    assert part.outline.area == pytest.approx(math.pi * 200**2, rel=1e-4)
    assert part.cutouts[0].area == pytest.approx(math.pi * 800, rel=1e-3)
    assert [hole.as_circle() for hole in part.cutouts[1:]] == [((100, 0), 10), ((-105, 0), 5)]


def test_annotations_are_left_out(read):
    def draw(space):
        draw_plate(space)
        space.add_text("PANEL")
        space.add_linear_dim((0, -20), (0, 0), (400, 0)).render()
        space.add_circle((200, 150), 100, dxfattribs={"linetype": "CENTER"})
        space.add_circle((200, 150), 20, dxfattribs={"layer": "NOTES"})
        space.doc.layers.add("old").off()
        space.add_circle((50, 50), 20, dxfattribs={"layer": "old"})
        space.add_line((-10, 150), (410, 150))

    with pytest.warns(InputWarning, match="left out") as said:
        part = read(draw)
    assert (part.outline.area, part.cutouts, len(said)) == (120_000, (), 4)


def test_several_parts_are_reported_and_can_be_chosen(read):
    def draw(space):
        space.add_circle((600, 0), 50)
        draw_plate(space)

    with pytest.warns(InputWarning, match="holds 2 parts.* 2: 100 × 100 mm"):
        assert read(draw).outline.area == 120_000
    assert read(draw, part=2, offset=[-600, 5]).outline.as_circle() == ((0, 5), 50)
    assert "has no part 3" in refusal(read, draw, part=3)


def test_a_frame_is_not_taken_for_the_plate(read):
    def draw(space):
        draw_plate(space, [(-50, -50), (800, -50), (800, 600), (-50, 600)], layer="A1")
        draw_plate(space, layer="Cut")
        with_hole(space)

    assert "as a plate does in a drawing's frame" in refusal(read, draw)
    for part in (read(draw, layer=["CUT", "0"]), read(draw, part=2)):
        assert (part.outline.area, len(part.cutouts)) == (120_000, 1)
    assert "did you mean 'Cut'" in refusal(read, draw, layer="Cutt")


def test_a_counterbore_is_one_cut_out(read):
    part = read(lambda space: (draw_plate(space), with_hole(space), space.add_circle((100, 100), 4)))
    assert [cutout.as_circle()[1] for cutout in part.cutouts] == [10]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda space: (draw_plate(space), space.add_circle((0, 100), 10)), "two contours cross near"),
        (lambda space: draw_plate(space, [(0, 0), (90, 90), (90, 0), (0, 90)]), "crosses or touches itself"),
        (lambda space: draw_plate(space, extrusion=(0, 1, 1)), "not parallel to XY"),
        (lambda space: space.add_text("empty"), "no closed contour"),
        (lambda space: space.add_blockref("gone", (0, 0)), "block 'gone' is missing"),
    ],
)
def test_a_drawing_in_doubt_is_refused(read, draw, message):
    assert message in refusal(read, draw)


def test_binary_is_read_and_a_cut_off_file_is_not(tmp_path):
    assert read_outlines(write_dxf(tmp_path / "b.dxf", draw_plate, fmt="bin")).parts[0].outline.area == 120_000
    path = write_dxf(tmp_path / "a.dxf", lambda space: (draw_plate(space), with_hole(space)))
    path.write_text(path.read_text("utf-8").partition("  0\nCIRCLE")[0], "utf-8")
    assert "not a complete DXF" in refusal(read_outlines, path)


def test_inner_loops_become_cut_outs_and_keep_outs(tmp_path):
    write_dxf(tmp_path / "plate.dxf", lambda space: (draw_plate(space), with_hole(space)))
    write_dxf(tmp_path / "zones.dxf", lambda space: [space.add_circle((x, 200), 9) for x in (50, 150)])
    problem = load(
        tmp_path,
        panels=[{"name": "main", "thickness": 20, "outline": "plate.dxf", "cutouts": ["zones.dxf"]}],
        modules=[{"name": "bay", "panel": "main", "side": "front", "outline": {"file": "plate.dxf", "layer": "0"}}],
    )
    assert [cutout.as_circle()[0] for cutout in problem.panels[0].cutouts] == [(50, 200), (150, 200), (100, 100)]
    assert len(problem.modules[0].keep_outs) == 1


def test_inspect_shows_an_outline(tmp_path, flatsat):
    path = write_dxf(tmp_path / "plate.dxf", lambda space: (draw_plate(space, ROUNDED), with_hole(space)))
    assert "400 × 300 mm from (0, 0)" in flatsat("inspect", path)[1]
    assert json.loads(flatsat("inspect", path, "--json")[1])["area"] == pytest.approx(ROUNDED_AREA)
