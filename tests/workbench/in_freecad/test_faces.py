"""Connectors, access zones and fields of view from picked faces."""

import math

import Part
import pytest
from FreeCAD import Vector
from modelling import ASKEW, box, component, container, face_towards, feature, reopen, result_with, snapshot
from pytest import approx

from flatsat_workbench import api


def face(part, direction):
    return part, face_towards(part, direction)


def faults(document):
    return {(v["kind"], *v["components"]) for v in api.check(document)["violations"]}


@pytest.fixture
def pair(satellite):
    """The radio is turned a quarter, so its own +X is the satellite's +Y, where the battery stands 40 mm off."""
    radio, battery = (
        box(satellite, "Radio", (100, 60, 40), (330, 100, 0), 90),
        box(satellite, "Battery", (200, 80, 150), (200, 240, 0)),
    )
    api.define_components(satellite, [radio, battery], mass=1)
    return satellite


def test_a_side_gives_the_connector_and_its_zone_in_one_undo_step(pair, tmp_path):
    before = snapshot(pair)
    api.set_connector(pair, face(pair.Radio, (0, 1, 0)), access=60)
    assert [component(pair, "Radio")[key] for key in ("connector", "access")] == [[50, 0, 0], {"+x": 60}]
    pair.undo()
    assert snapshot(pair) == before
    pair.redo()
    assert faults(reopen(pair, tmp_path)) == {("access", "Radio", "Battery")}


def test_the_top_takes_a_connector_but_no_zone(pair):
    before = snapshot(pair)
    with pytest.raises(api.WorkbenchError, match="not on its top"):
        api.set_connector(pair, face(pair.Radio, (0, 0, 1)), access=60)
    with pytest.raises(api.WorkbenchError, match="Select a flat face of Radio"):
        api.set_connector(pair, pair.Radio)
    with pytest.raises(api.WorkbenchError, match="below 90"):
        api.add_field_of_view(pair, face(pair.Radio, (0, 0, 1)), 120)
    assert snapshot(pair) == before
    api.set_connector(pair, face(pair.Radio, (0, 0, 1)))
    assert component(pair, "Radio")["connector"] == [0, 0, 20]


def test_the_cone_of_a_slanting_face_is_clear_of_the_real_solids_after_apply(document):
    plate, mast = (
        box(document, "Plate", (500, 300, 20), (0, 0, -20)),
        box(document, "Mast", (60, 60, 300), (330, 120, 0)),
    )
    wedge = Part.Face(Part.makePolygon([(0, 0, 0), (80, 0, 0), (80, 0, 20), (40, 0, 60), (0, 0, 60), (0, 0, 0)]))
    tracker = feature(document, "Tracker", wedge.extrude(Vector(0, 50, 0)))
    tracker.Placement.Base = Vector(100, 125, 0)
    lens = face_towards(tracker, Vector(1, 0, 1).normalize())
    whole = container(document, "Satellite", [plate, mast, tracker], ASKEW)
    api.define_panel(document, plate, mass=1)
    api.define_components(document, [tracker, mast], mass=1)
    api.add_field_of_view(document, (tracker, lens), 30)

    def shared_volume():
        seen = Part.getShape(whole, f"Tracker.{lens}", needSubElement=True).Faces[0]
        cone = Part.makeCone(0, 2000 * math.tan(math.radians(30)), 2000, seen.CenterOfMass, seen.normalAt(0, 0))
        return sum(cone.common(Part.getShape(whole, name)).Volume for name in ("Mast.", "Plate."))

    assert (faults(document), shared_volume() > 1000) == ({("field_of_view", "Tracker", "Mast")}, True)
    api.apply(document, api.optimize(document, effort=0.02))
    assert (faults(document), shared_volume()) == (set(), approx(0, abs=1e-3))


def test_they_stay_where_they_are_on_the_part_when_its_base_changes(pair):
    api.set_connector(pair, face(pair.Radio, (0, 1, 0)), access=60)
    api.add_rule(pair, "field_of_view", components=["Radio", "Battery"], axis=[0, 0, 1], half_angle=10)
    with pytest.raises(api.WorkbenchError, match=r"\+x access zone of Radio would be on its top or its base"):
        api.set_mounting_face(pair, face(pair.Radio, (0, 1, 0)))
    api.set_mounting_face(pair, face(pair.Radio, (1, 0, 0)))
    api.apply(pair, result_with(pair, Radio=("Plate front", 700, 300, 0)))

    radio, (kept, own) = component(pair, "Radio"), api.read_problem(pair)["rules"]
    assert kept == {"kind": "field_of_view", "components": ["Battery"], "axis": [0, 0, 1], "half_angle": 10}
    assert (radio["size"], radio["access"]) == ([100, 40, 60], {"+x": 60})
    top, plugs = pair.Radio.Shape.Face6, pair.Radio.Shape.Face2
    for point, real in ((own["origin"], top), (radio["connector"], plugs)):
        assert [*(Vector(700, 300, 30) + Vector(*point))] == approx([*real.CenterOfMass])
    assert own["axis"] == approx([*top.normalAt(0, 0)])


def test_a_part_held_off_the_panel_keeps_its_connector_and_can_have_no_zone(pair):
    pair.Radio.setExpression(".Placement.Base.z", "200")
    pair.recompute()
    api.set_connector(pair, face(pair.Radio, (0, 1, 0)))
    api.add_connection(pair, "Radio", "Battery")
    assert api.check(pair)["objectives"]["harness"] == approx((280 - 200 + 220 - 75) / 1000)
    api.set_component(pair, "Radio", access={"+x": 60})
    with pytest.raises(api.WorkbenchError, match="Radio is held off the panels, so it can have no access zone"):
        api.check(pair)
