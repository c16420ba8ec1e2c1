"""A design as it was built: what moves together, where it is seated, and what the user accepts."""

import csv
import math

import Draft
import Part
import pytest
from FreeCAD import Placement, Rotation, Vector
from hardware import BOLTS, bolted, carried, labels, offsets, plate, stack, violations
from modelling import ASKEW, at, box, component, container, feature, link, reopen, result_with, snapshot
from panels import block, bore, lay_out
from pytest import approx

from flatsat_workbench import api
from flatsat_workbench.document.reading import read_document

pytestmark = pytest.mark.usefixtures("one_engine")


def obstacles(document):
    return [obstacle["name"] for obstacle in api.read_problem(document).get("obstacles", [])]


@pytest.mark.parametrize("copies", [False, True])
@pytest.mark.parametrize("nuts", [False, True])
def test_a_part_takes_its_hardware_along_and_its_screws_give_its_holes(document, tmp_path, nuts, copies):
    panel, (radio, hardware) = plate(document, [bore(4.5, 10, *spot) for spot in BOLTS]), bolted(document, nuts=nuts)
    api.define_components(document, [radio], mass=1)
    read, before = component(document, "Radio"), offsets([radio, *hardware])
    assert (carried(document, "Radio"), violations(document), obstacles(document)) == (labels(hardware), [], [])
    assert (read["size"], read.get("grip")) == ([90, 70, 34], 10 if nuts else None)
    assert read["holes"] == [[x - 95, y - 85, 4.5] for x, y in BOLTS]

    lay_out(document, copies=copies)
    moved = document.OptimizedLayout.Group if copies else [radio, *hardware]
    assert (sorted(offsets(moved)), violations(document)) == (approx(sorted(before)), [])
    assert moved[0].Shape.BoundBox.Center.x > 200 and moved[0].Shape.distToShape(panel.Shape)[0] < 1e-6
    paths = api.export(document, tmp_path, ["step", "dxf"])
    drilled, *others = sorted(Part.read(paths[0]).Solids, key=lambda solid: -solid.Volume)
    assert (len(others), sum(solid.common(drilled).Volume for solid in others)) == (len(moved), approx(0, abs=1e-3))
    rows = [
        row for path in tmp_path.glob("*-holes.csv") for row in csv.DictReader(path.read_text("utf-8-sig").splitlines())
    ]
    assert len(rows) == 4


def test_it_is_the_same_in_a_turned_assembly_and_in_one_container(document):
    (radio, hardware), panel = bolted(document, nuts=True), feature(document, "Plate", block(500, 300, 10))
    container(document, "Satellite", [panel, group := container(document, "Bolted", [radio, *hardware])], ASKEW)
    api.define_panel(document, panel, mass=1)
    api.define_components(document, [group], mass=1)
    assert (component(document, "Bolted")["size"], violations(document)) == ([90, 70, 34], [])
    lay_out(document)
    assert (
        Part.getShape(document.Satellite, "Bolted.Radio.").distToShape(Part.getShape(document.Satellite, "Plate."))[0]
        < 1e-6
    )


def test_selecting_everything_sorts_the_hardware_from_the_equipment(document):
    panel, (radio, screws), (boards, spacers) = plate(document), bolted(document), stack(document)
    whole = container(
        document, "Satellite", [panel, container(document, "Fasteners", screws + spacers), radio, *boards]
    )
    records = api.define_components(document, [whole], density=1000)
    assert sorted(record.ItemName for record in records) == ["Lower", "Radio", "Upper"]
    assert (carried(document, "Radio"), carried(document, "Lower")) == (labels(screws), labels([boards[1], *spacers]))
    volume = sum(part.Shape.Volume for part in (radio, *screws, *boards, *spacers))
    assert api.check(document)["mass"] == approx(1 + volume * 1e-6)


@pytest.mark.parametrize("order", [[[0, 1]], [[1, 0]], [[0], [1]], [[1], [0]]])
def test_a_stack_moves_as_one_with_the_mass_and_power_of_both_boards(document, order):
    plate(document)
    boards, spacers = stack(document)
    for numbers in order:
        api.define_components(document, [boards[n] for n in numbers], mass=0.2, power=3)
    api.set_component(document, "Upper", max_move=400)
    (read,), before = api.read_problem(document)["components"], offsets(boards + spacers)
    assert [read[key] for key in ("mass", "power", "max_move")] == approx([0.4, 6, 400])
    assert read["size"] == approx([90, 90, 25])
    lay_out(document)
    assert (offsets(boards + spacers), boards[0].Shape.BoundBox.Center.x) == (approx(before), approx(250, abs=1))
    api.set_component(document, "Upper", fixed=True)
    assert api.read_problem(document)["components"][0]["fixed"]


def test_a_riders_cone_goes_with_it_and_its_other_rules_are_refused(document):
    plate(document)
    boards, _ = stack(document)
    api.define_components(document, boards, mass=0.2)
    api.add_rule(document, "field_of_view", components=["Upper"], axis=[0, 0, 1], half_angle=20)
    (rule,) = api.read_problem(document)["rules"]
    assert (rule["components"], rule["origin"]) == (["Lower"], [0, 0, 12.5])
    api.add_rule(document, "at_edge", components=["Upper"], distance=5)
    with pytest.raises(api.WorkbenchError, match="names Upper, which another component carries"):
        api.check(document)


def test_a_pad_and_a_bracket_are_carried_and_a_neighbour_and_a_clash_are_not(document):
    plate(document)
    parts = {
        "Pad": block(90, 70, 1, 50, 50, 10),
        "Bracket": block(15, 30, 2, 140, 60, 10).fuse(block(2, 30, 25, 140, 60, 10)),
        "Neighbour": block(90, 70, 30, 50, 120, 10),
        "Post": bore(10, 40, 52, 80, 10),
    }
    for name, shape in parts.items():
        feature(document, name, shape)
    api.define_components(document, [box(document, "Battery", (90, 70, 30), (50, 50, 11))], mass=5)
    assert "Pad" in carried(document, "Battery") and "Bracket" in carried(document, "Battery")
    assert (obstacles(document), ("clash", "Battery") in violations(document)) == (["Neighbour", "Post"], True)


def test_a_part_on_a_canted_bracket_moves_at_its_slant(document):
    plate(document)
    corners = [Vector(x, 50, z) for x, z in ((50, 10), (130, 10), (130, 70), (50, 10))]
    wedge = feature(document, "Wedge", Part.Face(Part.makePolygon(corners)).extrude(Vector(0, 60, 0)))
    (tracker := box(document, "Tracker", (70, 50, 60))).Placement = at(
        58, 55, 16, -math.degrees(math.atan(0.75)), (0, 1, 0)
    )
    api.define_components(document, [tracker], mass=1)
    assert (carried(document, "Tracker"), violations(document)) == (["Wedge"], [])
    lay_out(document)
    assert wedge.Shape.BoundBox.Center.x > 200 and wedge.Shape.distToShape(tracker.Shape)[0] < 1e-6
    assert wedge.Shape.distToShape(document.Plate.Shape)[0] < 1e-6


def test_parts_that_share_a_strap_are_pinned(document):
    plate(document)
    cells = [box(document, name, (60, 60, 30), (x, 50, 10)) for name, x in (("Left", 50), ("Right", 130))]
    box(document, "Strap", (140, 20, 2), (50, 70, 40))
    api.define_components(document, cells, mass=1)
    assert [entry["fixed"] for entry in api.read_problem(document)["components"]] == [True, True]
    assert "Left was pinned, since it is joined to Right." in read_document(document).notes
    assert (obstacles(document), violations(document)) == (["Strap"], [])


def test_a_part_on_the_edge_of_the_panel_is_pinned_and_weighed(document):
    plate(document)
    parts = [box(document, "Motor", (30, 30, 60), (500, 100, -25)), box(document, "Gyro", (50, 50, 20), (9, 9, 10))]
    api.define_components(document, parts, mass=2)
    assert (lay_out(document)["mass"], parts[0].Placement.Base) == (5, Vector(500, 100, -25))


def test_parts_can_be_added_and_released(document, tmp_path):
    plate(document)
    (radio, screws), tag = bolted(document), box(document, "Tag", (10, 10, 2), (145, 60, 10))
    api.define_components(document, [radio], mass=1)
    api.carry(document, "Radio", [tag])
    api.release(document, screws[:1])
    document = reopen(document, tmp_path)
    assert (carried(document, "Radio"), obstacles(document)) == (["Screw001", "Screw002", "Screw003", "Tag"], ["Screw"])
    assert "fixed" not in component(document, "Radio")
    api.carry(document, "Radio")
    assert (len(carried(document, "Radio")), obstacles(document)) == (5, [])
    with pytest.raises(api.WorkbenchError, match="Plate cannot be carried"):
        api.carry(document, "Radio", [document.Plate])


def test_a_part_that_is_dragged_from_its_screws_is_refused_until_they_are_brought_along(document):
    plate(document)
    radio, screws = bolted(document)
    api.define_components(document, [radio], mass=1)
    before = offsets([radio, *screws])
    radio.Placement = at(300, -20, 0, 20)
    with pytest.raises(api.WorkbenchError, match="Radio has moved away from Screw"):
        api.check(document)
    api.bring_along(document)
    assert (offsets([radio, *screws]), component(document, "Radio")["size"]) == (approx(before), approx([90, 70, 34]))


@pytest.mark.parametrize(
    ("height", "sentence"), [(32, "Radio has changed, and cuts into Screw"), (25, "no longer touches"), (30, None)]
)
def test_a_revision_that_does_not_fit_its_screws_is_a_violation(document, height, sentence):
    plate(document)
    radio, _ = bolted(document)
    api.define_components(document, [radio], mass=1)
    radio.Shape = block(95, 70, height, 50, 50, 10).cut([bore(4.5 + (height < 30), 40, *spot, 10) for spot in BOLTS])
    found = api.check(document)["violations"]
    assert [(v["kind"], sentence in v["message"]) for v in found] == ([("misfit", True)] * 4 if sentence else [])


@pytest.mark.parametrize("thickness", [8, 12])
def test_nuts_on_a_panel_of_another_thickness_are_a_violation(document, thickness):
    api.define_panel(document, panel := box(document, "Plate", (500, 300, 10)), mass=1)
    api.define_components(document, [bolted(document, nuts=True)[0]], mass=1)
    panel.Height = thickness
    document.recompute()
    assert ("misfit", "Radio") in violations(document)


def test_a_bolted_part_that_is_a_little_sunk_is_still_on_its_own_side(document):
    plate(document)
    api.define_components(document, [bolted(document, nuts=True, z=9.9)[0]], mass=1)
    assert (component(document, "Radio")["placement"]["module"], component(document, "Radio")["size"][2]) == (
        "Plate front",
        approx(34),
    )


def test_a_part_stays_with_its_own_floor_when_another_takes_that_height(document):
    def bays(left, right):
        return block(500, 300, 30).cut([block(240, 290, 30, 5, 5, left), block(240, 290, 30, 255, 5, right)])

    api.define_panel(document, tray := feature(document, "Tray", bays(4, 10)), mass=1)
    api.define_components(document, [box(document, "Gyro", (50, 50, 20), (300, 100, 10))], mass=1)
    tray.Shape = bays(10, 7)
    assert (component(document, "Gyro")["gap"], violations(document)) == (3, [])


@pytest.mark.parametrize("what", ["added later", "shared screws"])
def test_a_part_stays_if_it_would_leave_something_behind(document, what):
    plate(document)
    radio, screws = bolted(document)
    if what == "shared screws":
        feature(document, "Loose", Part.makeCompound([screws[0].Shape, bore(4, 30, 480, 280, 2)]))
        document.removeObject(screws[0].Name)
    api.define_components(document, [radio], mass=1)
    if what == "added later":
        box(document, "Loose", (30, 30, 10), (80, 70, 40))
    assert component(document, "Radio")["fixed"]
    api.ignore(document, [document.Loose]) if what == "shared screws" else api.carry(
        document, "Radio", [document.Loose]
    )
    assert not component(document, "Radio").get("fixed")


def test_a_screw_that_is_held_holds_its_component(document):
    plate(document)
    radio, screws = bolted(document)
    screws[0].setPropertyStatus("Placement", "ReadOnly")
    api.define_components(document, [radio], mass=1)
    assert read_document(document).held == {"Radio": "a read-only placement on Screw, which it carries"}


def test_a_baffle_keeps_its_camera_in_place_and_others_keep_clear_of_it(document):
    plate(document, [bore(44, 10, 250, 150)])
    camera = feature(document, "Camera", block(80, 80, 40, 210, 110, 10).fuse(bore(40, 60, 250, 150, -50)))
    other = box(document, "Radio", (90, 70, 30), (20, 20, -30))
    api.define_components(document, [camera, other], mass=1)
    api.set_settings(document, clearance=5)
    assert (component(document, "Camera")["size"], violations(document)) == (approx([80, 80, 40]), [])
    lay_out(document)
    assert (camera.Placement, other.Shape.distToShape(camera.Shape)[0] > 5 - 1e-6) == (Placement(), True)


@pytest.mark.parametrize("thickness", [7, 11, 18])
def test_parts_keep_their_places_when_the_panel_gets_another_thickness(document, thickness):
    panel = box(document, "Plate", (500, 300, 10))
    api.define_panel(document, panel, mass=1)
    (radio, _), (boards, spacers) = bolted(document), stack(document)
    api.define_components(document, [radio, *boards, gyro := box(document, "Gyro", (40, 40, 6), (400, 20, 10))], mass=1)
    api.set_settings(document, max_move=20)
    before = api.check(document)
    panel.Height = thickness
    document.recompute()
    after = api.check(document)
    assert (after["placements"], after["mass"], after["feasible"]) == (before["placements"], 5, thickness < 10)
    for old, new in zip(before["placements"], lay_out(document)["placements"], strict=True):
        assert Vector(old["x"] - new["x"], old["y"] - new["y"], 0).Length <= 20.001
    assert [part.Shape.BoundBox.ZMin for part in (radio, spacers[0], gyro)] == approx([thickness] * 3)


def test_any_part_can_be_pinned_anywhere(document):
    plate(document)
    parts = [box(document, "Boom", (50, 50, 20), (700, 0, 300)), box(document, "Gyro", (50, 50, 20), (9, 9, 10))]
    api.define_components(document, parts, mass=2)
    assert api.check(document)["mass"] is None
    api.set_component(document, "Boom", fixed=True)
    assert (api.check(document)["mass"], violations(document)) == (5, [])


def test_a_part_under_a_lid_is_measured_to_the_lid_itself(document):
    plate(document)
    lid = feature(document, "Lid", block(200, 200, 60, 20, 20, 10).cut(block(196, 196, 58, 22, 22, 10)))
    api.define_components(document, [lid, gyro := box(document, "Gyro", (50, 50, 20), (29, 90, 10))], mass=1)
    assert api.propose_clearance(document) == gyro.Shape.distToShape(lid.Shape)[0] == 7
    api.set_settings(document, clearance=8)
    assert [v["message"] for v in api.check(document)["violations"]] == ["Lid is 7 mm from Gyro; needs 8 mm"]


@pytest.fixture
def overhanging(document):
    plate(document)
    parts = [box(document, name, (60, 20, 20), (460, y, 10)) for name, y in (("Antenna", 40), ("Boom", 240))]
    api.define_components(document, parts, mass=1, fixed=True)
    api.define_components(document, [box(document, "Gyro", (50, 50, 20), (9, 9, 10))], mass=1)
    return document


def test_violations_are_accepted_one_at_a_time_or_all_at_once(overhanging, tmp_path):
    before = snapshot(overhanging)
    api.accept_as_built(overhanging, "It must see the ground.", api.check(overhanging)["violations"][:1])
    assert violations(overhanging) == [("wall", "Boom")]
    overhanging.undo()
    assert snapshot(overhanging) == before
    with pytest.raises(api.WorkbenchError, match="Give a reason"):
        api.accept_as_built(overhanging, " ")
    api.accept_as_built(overhanging)
    api.set_component(overhanging, "Boom", name="Mast")
    document = reopen(overhanging, tmp_path)
    assert [each["components"] for each in lay_out(document)["waived"]] == [["Antenna"], ["Mast"]]
    api.export_problem(document, tmp_path / "sat.toml")
    assert len(api.check(api.import_problem(tmp_path / "sat.toml"))["waived"]) == 2
    api.withdraw_waivers(document, api.check(document)["waived"][1:])
    assert violations(document) == [("wall", "Mast")]


@pytest.mark.parametrize("change", ["move", "reshape"])
def test_a_waiver_lapses_with_its_part(document, change):
    plate(document)
    antenna = feature(document, "Antenna", block(60, 20, 20, 460, 40, 10).cut(bore(4, 20, 470, 50, 10)))
    api.define_components(document, [antenna], mass=1)
    api.accept_as_built(document)
    if change == "move":
        antenna.Placement = at(0, 5, 0)
    else:
        antenna.Shape = block(60, 20, 20, 460, 40, 10).cut(bore(4, 20, 480, 50, 10))
    assert api.check(document)["violations"][0]["message"].endswith("(its waiver has lapsed)")


def test_apply_removes_the_waiver_of_a_part_that_it_moves(overhanging):
    api.accept_as_built(overhanging)
    api.set_component(overhanging, "Boom", fixed=False)
    lay_out(overhanging)
    assert [waiver["components"] for waiver in api.read_problem(overhanging)["waivers"]] == [["Antenna"]]


def test_a_waived_clash_does_not_stop_apply_and_a_hovering_part_is_pinned(overhanging):
    box(overhanging, "Hinge", (20, 20, 20), (450, 45, 10))
    api.define_components(overhanging, [box(overhanging, "Hover", (20, 20, 5), (200, 200, 60))], mass=1)
    api.accept_as_built(overhanging)
    assert "clash" in {each["kind"] for each in lay_out(overhanging)["waived"]}
    assert overhanging.Hover.Placement.Base == Vector(200, 200, 60)


def test_a_bolted_part_goes_to_a_problem_file_and_back(document, tmp_path):
    plate(document)
    api.define_components(document, [bolted(document, nuts=True)[0]], mass=1)
    api.export_problem(document, tmp_path / "sat.json")
    first, second = (component(each, "Radio") for each in (document, api.import_problem(tmp_path / "sat.json")))
    assert all(first[key] == second[key] for key in ("size", "placement", "holes", "protrusions", "grip"))


def by_view(document, part):
    Draft.make_shape2dview(part)


def by_section(document, part):
    section = document.addObject("Part::Section", "Section")
    section.Base, section.Tool = part, document.Plate


def by_envelope(document, part):
    envelope = document.addObject("Part::Offset", "Envelope")
    envelope.Source, envelope.Value = part, 5
    document.recompute()
    api.ignore(document, [envelope])


def by_fastener(document, part):
    screw = feature(document, "Screw", bore(4, 10, 230, 130, 900))
    screw.addProperty("App::PropertyLink", "baseObject")
    screw.baseObject = part


@pytest.mark.parametrize("refer", [by_view, by_section, by_envelope, by_fastener])
def test_a_visible_solid_is_an_obstacle_whatever_refers_to_it(overhanging, refer):
    refer(overhanging, box(overhanging, "Bracket", (60, 60, 40), (220, 120, 10)))
    overhanging.recompute()
    assert obstacles(overhanging) == ["Bracket"]


def test_an_assembly_is_one_obstacle_under_its_own_name(overhanging):
    solids = [feature(overhanging, "Solid", block(10, 10, 10, 200 + 10 * n, 100, 10)) for n in range(3)]
    link(overhanging, "Spare sensor", container(overhanging, "Sensor", solids), at(0, 100, 0))
    assert obstacles(overhanging) == ["Sensor", overhanging.Objects[-1].Label]


def test_copies_of_a_turned_and_scaled_link_are_the_layout_that_is_exported(document, tmp_path):
    plate(document)
    (source := box(document, "Source", (40, 20, 10))).Visibility = False
    large = link(document, "Large", source, Placement(Vector(100, 100, 10), Rotation(Vector(0, 0, 1), 90)))
    large.Scale = 2
    api.define_components(document, [large], mass=1)
    for y in (100, 200):
        api.apply(document, result_with(document, Large=("Plate front", 300, y, 0)), copies=True)
    solid = min(Part.read(api.export(document, tmp_path, ["step"])[0]).Solids, key=lambda solid: solid.Volume)
    assert (solid.Volume, *solid.CenterOfMass) == approx((64_000, 300, 200, 20))
    assert obstacles(document) == []
