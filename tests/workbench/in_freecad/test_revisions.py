"""What was defined stays true, or is refused by name, when parts and panels are revised."""

import Part
import pytest
from FreeCAD import Placement, Rotation, Vector
from hardware import plate
from modelling import ASKEW, at, box, component, container, face_towards, feature, line, reopen, sketch, snapshot
from panels import block, bore
from pytest import approx

from flatsat_workbench import api
from flatsat_workbench.document import equipment
from flatsat_workbench.document.components.own_frame import listed_holes
from flatsat_workbench.document.geometry.digests import digest_of
from flatsat_workbench.document.parts import matter

pytestmark = pytest.mark.usefixtures("one_engine")
HOLES = [(6, 6), (6, 54), (80, 54), (94, 6)]


def radio(shell=0, holes=HOLES):
    """100 x 60 x 30; a later revision has a connector shell at one end."""
    body = block(100, 60, 30).cut([bore(4.5, 10, *spot) for spot in holes]) if holes else block(100, 60, 30)
    return body.fuse(block(shell, 30, 12, 100, 15, 8)).removeSplitter() if shell else body


def on_the_panel(document):
    """Return the positions in plan of the part's holes, its connector and the apex of its cone."""
    problem = api.read_problem(document)
    read = next(each for each in problem["components"] if each["name"] == "Radio")
    pose = at(read["placement"]["x"], read["placement"]["y"], 0, read["placement"]["angle"])
    points = [*listed_holes(read["holes"]), read["connector"], problem["rules"][0]["origin"]]
    spots = [tuple(round(value, 4) for value in pose.multVec(Vector(*point[:2], 0)))[:2] for point in points]
    return sorted(spots[:-2]) + spots[-2:]


@pytest.fixture
def fitted(document):
    plate(document)
    (part := feature(document, "Radio", radio())).Placement = at(200, 100, 10, 90)
    api.define_components(document, [part, box(document, "Gyro", (40, 40, 20), (400, 20, 10))], mass=1)
    api.take_holes(document, "Radio")
    api.set_connector(document, (part, face_towards(part, (0, -1, 0))), 30)
    api.add_field_of_view(document, (part, face_towards(part, (0, 0, 1))), 15)
    api.add_connection(document, "Radio", "Gyro")
    api.set_component(document, "Radio", max_temperature=50)
    return document


def revise(part, shape):
    placement = part.Placement
    part.Shape, part.Placement = shape, placement


@pytest.mark.parametrize("holes", ["taken", "typed", "by an earlier release"])
def test_holes_connector_and_cone_stay_on_a_part_that_grows(fitted, holes):
    record = fitted.getObjectsByLabel("Radio (component)")[0]
    if holes == "typed":
        api.set_component(fitted, "Radio", holes={"pitch": [50, 30], "diameter": 3})
    elif holes != "taken":
        for name in ("OwnFrames", "TakenHoles"):
            record.removeProperty(name)
    before = on_the_panel(fitted)
    revise(fitted.Radio, radio(shell=16))
    assert (component(fitted, "Radio")["size"], on_the_panel(fitted)) == ([116, 60, 30], before)


def test_holes_that_were_taken_are_measured_again(fitted):
    revise(fitted.Radio, radio(holes=[(20, 30), (80, 30)]))
    assert component(fitted, "Radio")["holes"] == [[-30, 0, 4.5], [30, 0, 4.5]]
    revise(fitted.Radio, radio(holes=()))
    with pytest.raises(api.WorkbenchError, match="Radio has changed, and has no holes"):
        api.check(fitted)


@pytest.mark.parametrize("frame", [Placement(), Placement(Vector(500, -30, 7), Rotation(Vector(1, 0, 0), 90)), ASKEW])
def test_a_replaced_part_keeps_its_place_and_all_that_was_defined(fitted, tmp_path, frame):
    radio(shell=16).transformed(frame.toMatrix(), True).exportStep(str(path := tmp_path / "Radio B.step"))
    before, spots, problem = snapshot(fitted), on_the_panel(fitted), api.read_problem(fitted)
    new = api.replace_part(fitted, "Radio", path)
    after = api.read_problem(fitted)
    assert (on_the_panel(fitted), after["connections"], "obstacles" in after) == (spots, problem["connections"], False)
    assert (after["components"][0]["max_temperature"], fitted.Radio.Visibility) == (50, False)
    assert new.Shape.common(fitted.Radio.Shape).Volume == approx(fitted.Radio.Shape.Volume)
    fitted.undo()
    assert snapshot(fitted) == before


def test_a_part_with_no_holes_is_replaced_base_on_base(document, tmp_path):
    plate(document)
    api.define_components(
        document, [container(document, "Wheel", [box(document, "Case", (60, 40, 30), (99, 99, 10))])], mass=1
    )
    block(42, 62, 33, -500, 0, 0).exportStep(str(tmp_path / "new.step"))
    bounds = api.replace_part(document, "Wheel", tmp_path / "new.step").Shape.BoundBox
    assert (bounds.Center.x, bounds.Center.y, bounds.ZMin, bounds.XLength) == approx((129, 119, 10, 62))
    (tmp_path / "bad.step").write_text("not STEP")
    with pytest.raises(api.WorkbenchError, match=r"bad\.step"):
        api.replace_part(document, "Wheel", tmp_path / "bad.step")


def tray(depth=12, hole=False, split=False, length=120, bay=True):
    bays = [block(300, 200, 12, 20, 50, 8)]
    if bay:
        bays.append(block(length, 200, depth, 360, 50, 20 - depth))
    shape = block(500, 300, 20).cut([bore(6, 20, 10, 10), *bays] if hole else bays)
    return shape.fuse(block(length, 4, 20, 360, 148)).removeSplitter() if split else shape


@pytest.fixture
def bays(document):
    api.define_panel(document, part := feature(document, "Tray", tray()), mass=1, conductivity=150)
    api.define_components(document, [box(document, "Gyro", (40, 40, 20), (0, 0, 500))], mass=1)
    floor = next(
        n for n, face in enumerate(part.Shape.Faces, 1) if face.CenterOfMass.isEqual(Vector(420, 150, 8), 1e-6)
    )
    return document, (part, f"Face{floor}")


@pytest.mark.parametrize("role", ["module", "radiator"])
@pytest.mark.parametrize(
    ("edit", "right"), [({"hole": True}, 480), ({"hole": True, "depth": 15}, 480), ({"hole": True, "length": 70}, 430)]
)
def test_an_area_follows_its_face(bays, role, edit, right):
    document, floor = bays
    keys = {"sink": 0, "emissivity": 0.8} if role == "radiator" else {}
    getattr(api, f"define_{role}")(document, floor, name="Bay", **keys)
    document.Tray.Shape = tray(**edit)
    assert sorted(api.read_problem(document)[f"{role}s"][0]["outline"]) == [
        [x, y] for x in (360, right) for y in (50, 250)
    ]


@pytest.mark.parametrize("edit", [{"split": True}, {"bay": False}])
def test_an_area_whose_face_is_gone_is_refused_by_name(bays, edit):
    document, floor = bays
    api.define_module(document, floor, name="Battery bay")
    document.Tray.Shape = tray(**edit)
    with pytest.raises(api.WorkbenchError, match=r"Battery bay.*an edit of Tray removed or split"):
        api.read_problem(document)


def test_a_pipe_follows_its_line_when_another_is_deleted(bays):
    document, _ = bays
    lines = sketch(document, "Pipes", [line((20, y), (300, y)) for y in (60, 120, 180)], z=4)
    first, *_ = api.define_heat_pipes(document, lines, width=8)
    document.removeObject(first.Name)
    lines.delGeometry(0)
    document.recompute()
    assert [pipe["start"][1] for pipe in api.read_problem(document)["heat_pipes"]] == [120, 180]


def test_a_level_that_is_off_stays_off_or_is_refused(document):
    api.define_panel(document, part := feature(document, "Tray", tray(depth=15)), mass=1, levels_off=[("front", -15)])
    api.define_components(document, [box(document, "Gyro", (40, 40, 20), (0, 0, 500))], mass=1)
    part.Shape = tray(depth=17)
    assert sorted(module["offset"] for module in api.read_problem(document)["modules"]) == [-12, 0, 0]
    part.Shape = tray(bay=False)
    with pytest.raises(api.WorkbenchError, match="Tray no longer has the front level at -15 mm"):
        api.read_problem(document)
    api.set_panel(document, "Tray", levels_off=[])
    assert len(api.read_problem(document)["modules"]) == 3


def test_a_rule_that_has_lost_a_member_is_refused(document):
    plate(document)
    parts = [box(document, name, (40, 40, 20), (100 * n, 0, 10)) for n, name in enumerate(("Sensor", "A", "B"))]
    records = api.define_components(document, parts, mass=1)
    api.add_rule(document, "min_distance", components=["Sensor"], others=["A", "B"], distance=50)
    document.removeObject(records[2].Name)
    with pytest.raises(api.WorkbenchError, match="Rule min_distance named B, which was deleted"):
        api.read_problem(document)


@pytest.mark.parametrize(
    ("names", "rows", "matched"),
    [
        (["Wheel", "Wheel001", "Wheel002"], "Wheel,3,1", {"Wheel": 1, "Wheel001": 1, "Wheel002": 1}),
        (["wheel <1>", "wheel <2>", "Wheel guard"], "Wheel,2,1", {"wheel <1>": 1, "wheel <2>": 1}),
        (["Cell", "Cell001", "Cell002"], "Cell,2,1\nCell002,1,5", {"Cell": 1, "Cell001": 1, "Cell002": 5}),
        (["Cell 1", "Cell 2"], "Cell,2,1", {"Cell 1": 1, "Cell 2": 1}),
    ],
)
def test_a_row_with_a_quantity_matches_instances(document, tmp_path, names, rows, matched):
    plate(document)
    api.define_components(
        document, [box(document, name, (40, 40, 20), (90 * n, 0, 10)) for n, name in enumerate(names)]
    )
    (tmp_path / "budget.csv").write_text(f"Name,Qty,Unit mass (kg)\n{rows}\n")
    table = api._ask("read_equipment", path=str(tmp_path / "budget.csv"))["rows"]
    found, _ = equipment.match_rows(equipment.list_components(document), table)
    assert {name: keys["mass"] for name, keys in found.items()} == matched


def test_a_table_that_is_exported_and_imported_leaves_measured_values_measured(document, tmp_path):
    plate(document)
    lopsided = Part.makeBox(100, 60, 10, Vector(0, 0, 10)).fuse(Part.makeBox(20, 20, 31, Vector(0, 0, 20)))
    api.define_components(document, [feature(document, "Radio", lopsided)], density=2700, power=3)
    (radio,) = equipment.list_components(document)
    row = {key: value for key, value in equipment.own_keys(radio).items() if key != "density"}
    api._ask("write_equipment", rows=[row], path=str(tmp_path / "table.csv"))
    rows = api._ask("read_equipment", path=str(tmp_path / "table.csv"))["rows"]
    assert rows[0].keys() >= {"mass", "cog"}
    assert equipment.match_rows([radio], rows)[0]["Radio"].keys() & {"mass", "cog", "power"} == {"power"}


def test_a_shapes_name_survives_saving_and_changes_with_the_shape(document, tmp_path):
    def bump(height, x=20):
        poles = [[Vector(10 * i, 10 * j, height if (10 * i, j) == (x, 3) else 0) for j in range(7)] for i in range(7)]
        (surface := Part.BSplineSurface()).buildFromPolesMultsKnots(
            poles, [4, 1, 1, 1, 4], [4, 1, 1, 1, 4], udegree=3, vdegree=3
        )
        return surface.toShape()

    shapes = [radio(), radio(holes=[*HOLES[:3], (94, 6.001)]), bump(5), bump(5.001), bump(5, 40), Part.makeSphere(9)]
    shapes = [
        shape.transformed(ASKEW.toMatrix(), True) for shape in (*shapes, Part.makeTorus(9, 2), Part.makeCone(9, 0, 4))
    ]
    digests = [digest_of(feature(document, "Shape", shape).Shape) for shape in shapes]
    assert len(set(digests)) == len(shapes)
    assert [digest_of(obj.Shape) for obj in reopen(document, tmp_path).Objects] == digests


def test_an_intricate_part_is_not_measured_again_in_a_reopened_document(document, monkeypatch, tmp_path):
    plate(document)
    pins = Part.makeCompound([block(50, 30, 2, 0, 0, 10), *(bore(1, 5, 2 + 2 * n, 5, 12) for n in range(22))])
    api.define_components(document, [feature(document, "Board", pins)], density=2000)
    before = api.read_problem(document)
    document = reopen(document, tmp_path)
    matter._cache.clear()
    for name in ("tight_box", "_moments"):
        plain = getattr(matter, name)
        monkeypatch.setattr(
            matter, name, lambda shape, *rest, plain=plain: plain(shape, *rest) if len(shape.Faces) < 9 else 1 / 0
        )
    assert api.read_problem(document) == before
