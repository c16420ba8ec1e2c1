import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageColor

from flatsat_engine.analysis.judge import judge
from flatsat_engine.errors import InputError
from flatsat_engine.exporters.heat_colours import Scale
from flatsat_engine.exporters.lettering import one_line
from flatsat_engine.exporters.picture import marks, write_picture
from flatsat_engine.exporters.picture.comparison import compare, verdict
from flatsat_engine.exporters.picture.fonts import LINE_HEIGHT, fit, text_width
from flatsat_engine.model import Placement, Rule, Stack
from tests.analysis.heat.panels import heated
from tests.builders import component_at, plate_problem
from tests.exporters.report.scenes import shaken_result

HOT = marks.component_style(1).fill


def pixels_of(result, colour, tmp_path):
    """The columns and rows where the written picture has the colour."""
    write_picture(result, tmp_path / "layout.png")
    with Image.open(tmp_path / "layout.png") as picture:
        assert picture.format == "PNG"
        rows, columns = np.nonzero((np.asarray(picture) == ImageColor.getrgb(colour)).all(axis=2))
    return columns, rows


def in_millimetres(diagram, kind):
    """A shape's points, measured against the 1000 x 600 panel that is drawn first."""
    left, top, right, bottom = shapely.Polygon(diagram.shapes[0].points).bounds
    [shape] = [shape for shape in diagram.shapes if shape.kind == kind]
    return [((x - left) * 1000 / (right - left), (bottom - y) * 600 / (bottom - top)) for x, y in shape.points]


@given(st.floats(150, 850), st.floats(150, 450), st.floats(0, 360), st.sampled_from(["front", "rear"]))
def test_footprints_are_drawn_where_they_are_on_their_own_face(x, y, angle, side):
    problem = plate_problem(component_at("A", x, y, angle, side, size=(200, 100, 10)))
    [front], [rear] = compare(judge(problem, problem.baseline)).faces
    drawn, other = (front, rear) if side == "front" else (rear, front)
    expected = shapely.affinity.rotate(shapely.box(x - 100, y - 50, x + 100, y + 50), angle)
    assert shapely.Polygon(in_millimetres(drawn, "component")).hausdorff_distance(expected) < 1e-6
    assert not [shape for shape in other.shapes if shape.kind == "component"]


@pytest.mark.parametrize(("x", "tail", "head"), [(800, 200, 750), (230, 150, 180)])
def test_an_arrow_ends_on_the_footprint_and_a_short_one_keeps_its_length(x, tail, head):
    result = judge(plate_problem(component_at("A", 200, 300)), {"A": Placement("front", x, 300)})
    points = in_millimetres(compare(result).faces[0][1], "move")
    assert (points[0][0], *points[3]) == pytest.approx((tail, head, 300))


def test_before_is_painted_on_the_left_and_the_rear_below(tmp_path):
    problem = plate_problem(component_at("A", 500, 300, size=(300, 200, 10), power=5))
    columns, rows = pixels_of(judge(problem, {"A": Placement("rear", 500, 300)}), HOT, tmp_path)
    with Image.open(tmp_path / "layout.png") as picture:
        right, below = columns > picture.width / 2, rows > picture.height / 2
    area = 300 * 200 * 0.9**2
    assert (~right & ~below).sum() == pytest.approx(area, rel=0.05)
    assert (right & below).sum() == pytest.approx(area, rel=0.05)
    assert not (right & ~below).any()


def test_only_an_illegal_layout_shows_red(tmp_path):
    problem = plate_problem(component_at("A", 200, 300), component_at("B", 500, 300))
    overlapping = judge(problem, problem.baseline | {"B": Placement("front", 220, 300)})
    assert len(pixels_of(judge(problem, problem.baseline), marks.RED, tmp_path)[0]) == 0
    assert len(pixels_of(overlapping, marks.RED, tmp_path)[0]) > 500
    assert verdict(overlapping) == "illegal (1 violation)"


@pytest.mark.parametrize(("placed", "diagrams_per_face"), [((), 1), (("A",), 2)])
def test_missing_and_partial_baselines(placed, diagrams_per_face, tmp_path):
    layout = {"A": Placement("front", 200, 300), "B": Placement("rear", 500, 300)}
    problem = plate_problem(component_at("A", power=1), component_at("B")).with_baseline(
        {name: layout[name] for name in placed}
    )
    result = judge(problem, layout)
    assert len(pixels_of(result, HOT, tmp_path)[0]) > 3000 * diagrams_per_face
    assert [len(diagrams) for diagrams in compare(result).faces] == [diagrams_per_face] * 2
    assert verdict(judge(problem, problem.baseline)) == f"illegal ({2 - len(placed)} not placed)"


def test_every_face_with_a_module_is_shown():
    captions = [diagrams[1].caption for diagrams in compare(shaken_result(0)).faces]
    assert captions == ["main, front · after", "main, rear · after", "lid, rear · after"]


def test_a_stray_component_is_counted_and_does_not_shrink_the_panel(tmp_path):
    problem = plate_problem(component_at("A", 5e6, 300), component_at("B", 500, 300, power=1))
    result = judge(problem, problem.baseline)
    assert len(pixels_of(result, HOT, tmp_path)[0]) > 2000
    assert compare(result).faces[0][0].caption == "main, front (1 outside the picture)"


def test_a_name_that_does_not_fit_goes_to_the_key():
    problem = plate_problem(component_at("Big", 200, 300), component_at("Magnetometer", 500, 300, size=(14, 14, 5)))
    assert compare(judge(problem, problem.baseline)).key == {2: "Magnetometer"}


@pytest.mark.parametrize("name", ["$\\frac{$", "电池 1", "two\nlines\x00", "\u200b", "W" * 300])
def test_awkward_names_are_painted(name, tmp_path):
    problem = plate_problem(component_at(name, 500, 300, power=1), name=name)
    assert len(pixels_of(judge(problem, problem.baseline), HOT, tmp_path)[0]) > 2000


@given(st.text(min_size=1), st.floats(1, 300), st.floats(1, 300))
def test_fitted_text_is_whole_and_inside_its_box(text, width, height):
    lines, size = fit(one_line(text), width, height) or ((), 0)
    assert " ".join(lines) in ("", one_line(text))
    assert max(map(text_width, lines), default=0) * size <= width
    assert len(lines) * size * LINE_HEIGHT <= height


def test_an_unwritable_path_is_an_input_error(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot be written"):
        write_picture(shaken_result(0), tmp_path / "file" / "layout.png")


@pytest.mark.parametrize(("x", "styles"), [(900, (marks.ZONE, marks.CONE)), (380, (marks.BLOCKED, marks.BLOCKED))])
def test_zones_and_cones_are_drawn_where_they_are_and_red_if_blocked(x, styles):
    plugged = component_at("A", 250, 300, access=(("+x", 100.0),), connector=(50.0, 0.0, 0.0))
    cone = Rule("field_of_view", ("A",), axis=(1, 0, 2), half_angle=20)
    problem = plate_problem(plugged, component_at("B", x, 300, size=(100, 60, 300)), rules=(cone,))
    [front], _ = compare(judge(problem, problem.baseline)).faces
    drawn = {shape.kind: shape.style for shape in reversed(front.shapes)}
    assert (drawn["access"], drawn["field_of_view"]) == styles
    assert shapely.Polygon(in_millimetres(front, "access")).bounds == pytest.approx((300, 270, 400, 330))
    assert np.mean(in_millimetres(front, "connector"), axis=0) == pytest.approx((300, 300), abs=0.2)


def test_the_stack_shows_two_satellites_a_pitch_and_a_clearance_apart():
    pair = component_at("Up", 300, 300), component_at("Down", 350, 300, module="rear", size=(100, 60, 80))
    problem = plate_problem(*pair)
    assert compare(judge(problem, problem.baseline)).stacks == []
    [view] = compare(judge(replace(problem, stack=Stack(10)), problem.baseline)).stacks
    solid = [shape for shape in view.shapes if shape.kind == "stacked" and len(shape.style.fill) == len("#rrggbb")]
    panels, up, down = ([shapely.Polygon(s.points) for s in solid if s.name == n] for n in ("panel main", "Up", "Down"))
    scale = (panels[0].bounds[2] - panels[0].bounds[0]) / 1000
    assert (panels[0].centroid.y - panels[1].centroid.y) / scale == pytest.approx(150)
    assert up[0].distance(down[-1]) / scale == pytest.approx(10)
    assert "pitch 150 mm" in view.caption


def test_both_skins_are_mapped_before_and_after_on_one_scale(tmp_path):
    problem = heated(component_at("A", 100, 100, power=40, max_temperature=60))
    result = judge(problem, {"A": Placement("front", 500, 300)})
    comparison = compare(result)
    scale = Scale.over([comparison.before.temperatures, result.temperatures])
    assert [len(diagrams) for diagrams in comparison.heat.faces] == [2, 2]
    assert scale.high == math.ceil(comparison.before.temperatures.components["A"])
    for skin, (_, after) in enumerate(comparison.heat.faces):
        image, skins = after.backdrop.image, result.temperatures.panels["main"].skins
        middle = image.getpixel((image.width // 2, image.height // 2))
        assert middle == pytest.approx(scale.colours(skins[skin].max()).tolist(), abs=3)
    for shown, is_right in ((comparison.before, False), (result, True)):
        columns, _ = pixels_of(result, scale.colour(shown.temperatures.components["A"]), tmp_path)
        assert ((columns > 960) == is_right).sum() > 2000
