import math

import ezdxf
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from flatsat_engine import check, export
from flatsat_engine.analysis.geometry.shapes import plate
from flatsat_engine.exporters.shop.profile import bounds, profile_of
from flatsat_engine.model import HeatPipe, Inserts, Outline, Panel
from tests.builders import component_at, plate_problem, rectangle
from tests.exporters.designs import PATTERN, circles, entities, hole_rows


def polylines(path, layer):
    return [entity.get_points("xyb") for entity in entities(path, f"LWPOLYLINE[layer=='{layer}']")]


def test_it_holds_closed_contours_in_mm_one_layer_per_operation_and_nothing_else(six_folder):
    document = ezdxf.readfile(six_folder / "six-main-front-cut.dxf")
    assert (document.acad_release, document.units) == ("R2010", ezdxf.units.MM)
    assert all(entity.dxftype() == "CIRCLE" or entity.closed for entity in document.modelspace())
    assert {layer: len(found) for layer, found in document.modelspace().groupby("layer").items()} == {
        "OUTLINE": 1,
        "CUTOUTS": 2,
        "INSERTS_D12_THRU": 6,
        "INSERTS_D14_THRU": 3,
        "PIPE_CHANNELS_H12": 1,
    }


def test_the_rear_is_seen_from_the_rear(six_folder):
    # By hand: the antenna is at (350, 400) and the datum at (100, 550). Turned over about X like the panel, the antenna
    # shows its pattern as drawn, round (250, 150). The thruster, round (680, 420), seems turned 90° clockwise.
    antenna = [(210, 130, 12), (290, 130, 12), (220, 170, 14)]
    thruster = [(660, 460, 12), (660, 380, 12), (700, 450, 14)]
    assert circles(six_folder / "six-main-rear-cut.dxf", "INSERTS") == sorted(antenna + thruster)
    first = hole_rows(six_folder / "six-main-rear-holes.csv")[0]
    assert list(first.values()) == ["R1", "210.0", "130.0", "12.0", "Antenna", "THRU", "4.0", "310.0", "420.0", "rear"]


@pytest.mark.parametrize(("side", "notch", "corner"), [("front", 30, (1000, 0)), ("rear", 570, (1000, 600))])
def test_arcs_stay_arcs_and_bulge_the_right_way_on_each_face(six_folder, side, notch, corner):
    (rim,) = polylines(six_folder / f"six-main-{side}-cut.dxf", "OUTLINE")
    assert (len(rim), sum(bulge != 0 for *_, bulge in rim)) == (8, 2)
    outline = Outline(tuple(point[:2] for point in rim), tuple(point[2] for point in rim))
    assert outline.area == pytest.approx(600_000 - 6000 - 2500 * (1 - math.pi / 4) - 450 * math.pi)
    edge = shapely.LinearRing(outline.points())
    assert edge.distance(shapely.Point(500, notch)) < 0.02
    assert edge.distance(shapely.Point(corner)) == pytest.approx(50 * (math.sqrt(2) - 1), abs=0.02)


def test_a_channel_ends_at_the_rim_and_blind_inserts_name_their_depth(tmp_path):
    pipes = (HeatPipe("out", "main", (-400, 300), (500, 300), 20), HeatPipe("off", "main", (0, 900), (90, 900), 20))
    problem = plate_problem(
        component_at("a", 200, 100, holes=PATTERN[:1]), heat_pipes=pipes, inserts=Inserts(9.5, depth=8)
    )
    export(check(problem), tmp_path, step=False)
    path = tmp_path / "plate-main-front-cut.dxf"
    (channel,) = polylines(path, "PIPE_CHANNELS")
    assert shapely.Polygon([point[:2] for point in channel]).bounds == pytest.approx((0, 290, 500, 310))
    assert circles(path, "INSERTS_D9.5_DEPTH8") == [(160, 80, 9.5)]


def test_a_round_panel_is_one_circle_that_touches_both_datum_lines(tmp_path):
    export(check(plate_problem(panels=(Panel("main", Outline.circle((500, 300), 280), 20.0),))), tmp_path, step=False)
    assert circles(tmp_path / "plate-main-rear-cut.dxf", "OUTLINE") == [(280, 280, 560)]


_grid = st.integers(-1, 11).map(lambda step: step * 10.0)
_size = st.integers(1, 4).map(lambda step: step * 10.0)
_openings = st.one_of(
    st.builds(lambda x, y, radius: Outline.circle((x, y), radius), _grid, _grid, _size),
    st.builds(lambda x, y, width, height: rectangle(x, y, x + width, y + 3 * height), _grid, _grid, _size, _size),
)


@settings(max_examples=150)
@given(st.lists(_openings, max_size=3), st.sampled_from([0.0, 0.3, -0.2]), st.booleans())
def test_merged_contours_enclose_the_material_that_the_judge_sees(openings, bulge, clockwise):
    corners = ((0.0, 0.0), (100.0, 0.0), (100.0, 100.0), (0.0, 100.0))
    panel = Panel(
        "p", Outline(corners[::-1] if clockwise else corners, (bulge, 0, 0, 0)), 10.0, cutouts=tuple(openings)
    )
    profile = profile_of(panel)
    rims, holes = (
        shapely.union_all([shapely.Polygon(outline.points()).buffer(0) for outline in outlines])
        for outlines in (profile.rims, profile.cutouts)
    )
    assert rims.difference(holes).symmetric_difference(plate(panel)).buffer(-0.02).is_empty
    exact_area = sum(rim.area for rim in profile.rims) - sum(hole.area for hole in profile.cutouts)
    assert exact_area == pytest.approx(plate(panel).area, abs=0.01 * plate(panel).length)


@given(st.floats(0, 6.28), st.floats(0.05, 3) | st.floats(-3, -0.05))
def test_bounds_include_the_crown_of_an_arc(angle, bulge):
    outline = Outline(((0.0, 0.0), (100 * math.cos(angle), 100 * math.sin(angle))), (bulge, 0.0))
    assert bounds(outline) == pytest.approx(shapely.Polygon(outline.points()).bounds, abs=0.011)
