"""What a part is made of, where it stands, and what ties it to the rest of the model."""

import Draft
import FreeCAD
import Part
import pytest
from FreeCAD import Vector
from modelling import at, box, bracket, component, container, feature, link, read_as_component
from panels import assert_all_fit, block, lay_out
from pytest import approx

from flatsat_workbench import api
from flatsat_workbench.document.reading import read_document

pytestmark = pytest.mark.usefixtures("one_engine")


def by_expression(document, lid, case):
    case.setExpression("Length", "Lid.Length")


def by_attachment(document, lid, case):
    setattr(case, "AttachmentSupport" if hasattr(case, "AttachmentSupport") else "Support", [(lid, "")])


def by_binder(document, lid, case):
    binder = document.addObject("PartDesign::SubShapeBinder", "Binder")
    binder.Support = [(lid, "")]
    return binder


def by_link(document, lid, case):
    link(document, "Spare", lid, at(0, 0, 900))


@pytest.mark.parametrize("refer", [by_expression, by_attachment, by_binder, by_link])
def test_a_hidden_part_counts_whatever_refers_to_it(satellite, refer):
    case, lid = box(satellite, "Case", (80, 60, 10)), box(satellite, "Lid", (80, 60, 40), (0, 0, 10))
    part = container(satellite, "Unit", [case, lid, *filter(None, [refer(satellite, lid, case)])])
    lid.Visibility = False
    read = read_as_component(satellite, part, mass=None, density=1000)
    assert (read["size"], read["mass"]) == ([80, 60, 50], approx(0.24))


@pytest.mark.parametrize("kind", ["PartDesign::ShapeBinder", "PartDesign::SubShapeBinder"])
def test_a_binder_is_not_matter(satellite, kind):
    binders = [satellite.addObject(kind, "Binder") for _ in range(2)]
    for binder in binders:
        binder.Support = [(satellite.Plate, "")]
    part = container(satellite, "Unit", [box(satellite, "Case", (80, 60, 10)), binders[0]])
    assert read_as_component(satellite, part)["size"] == [80, 60, 10]
    assert "obstacles" not in api.read_problem(satellite)


def test_the_visible_operands_of_a_scripts_boolean_do_not_count_twice(satellite):
    fused = satellite.addObject("Part::MultiFuse", "Fused")
    fused.Shapes = [box(satellite, "Half", (50, 50, 20), (x, 0, 0)) for x in (0, 50)]
    part = container(satellite, "Unit", [fused, *fused.Shapes])
    assert read_as_component(satellite, part, mass=None, density=1000)["mass"] == approx(0.1)


@pytest.fixture
def two_metals(satellite):
    materials = pytest.importorskip("Materials", reason="materials came with FreeCAD 1.0")
    cards = {card.Name: card for card in materials.MaterialManager().Materials.values()}
    parts = [box(satellite, "Piece", (100, 100, 100), (0, 0, z)) for z in (0, 100)]
    parts[0].ShapeMaterial, parts[1].ShapeMaterial = cards["Aluminum-6061-T6"], cards["Steel-Generic"]
    return parts


def test_each_solid_of_a_compound_has_its_own_material(satellite, two_metals):
    (compound := satellite.addObject("Part::Compound", "Unit")).Links = two_metals
    satellite.recompute()
    read = read_as_component(satellite, compound, mass=None)
    assert (read["mass"], read["cog"][2]) == approx((10.6, 50 * 5.2 / 10.6))


def test_a_fusion_of_two_materials_needs_a_mass(satellite, two_metals):
    (fused := satellite.addObject("Part::MultiFuse", "Unit")).Shapes = two_metals
    satellite.recompute()
    with pytest.raises(api.WorkbenchError, match="No mass for: Unit"):
        read_as_component(satellite, fused, mass=None)


def test_a_panels_layers_have_their_own_materials(document, two_metals):
    api.define_panel(document, two_metals, name="Block")
    read_as_component(document, box(document, "Unit", (9, 9, 9), (500, 0, 0)))
    panel = api.read_problem(document)["panels"][1]
    assert (panel["mass"], panel["centre_of_mass"][2]) == approx((10.6, (2.7 * 50 + 7.9 * 150) / 10.6))


def test_a_broken_link_is_refused_by_name(satellite):
    lid = link(satellite, "Lid", box(satellite, "Source", (80, 60, 40), (0, 0, 900)))
    read_as_component(satellite, container(satellite, "Unit", [box(satellite, "Case", (80, 60, 10)), lid]))
    satellite.removeObject("Source")
    with pytest.raises(api.WorkbenchError, match="Lid is a broken link"):
        api.read_problem(satellite)


@pytest.mark.parametrize("is_a_component", [True, False])
def test_a_link_into_a_missing_file_is_refused_by_name(satellite, tmp_path, is_a_component):
    library = FreeCAD.newDocument("Library")
    case = box(library, "Case", (40, 20, 10))
    for document in (library, satellite):
        document.saveAs(str(tmp_path / f"{document.Name}.FCStd"))
    radio = link(satellite, "Radio", case)
    read_as_component(satellite, radio if is_a_component else box(satellite, "Unit", (9, 9, 9), (99, 0, 0)))
    satellite.save()
    for name in FreeCAD.listDocuments():
        FreeCAD.closeDocument(name)
    (tmp_path / "Library.FCStd").unlink()
    with pytest.raises(api.WorkbenchError, match="Radio is a broken link"):
        api.read_problem(FreeCAD.openDocument(str(tmp_path / "Model.FCStd")))


@pytest.mark.parametrize("z", [-28, -32, -12, -3, 4])
def test_a_part_that_is_only_near_the_panel_is_mounted_by_its_own_base(satellite, z):
    board = feature(satellite, "Board", block(90, 90, 2, 99, 99, z).fuse(block(20, 20, 10, 99, 99, z)).removeSplitter())
    assert read_as_component(satellite, board).get("gap") == (z if z > -5 else None)
    lay_out(satellite)
    assert max(board.Shape.Faces, key=lambda face: face.Area).distToShape(satellite.Plate.Shape)[0] < 1e-6


@pytest.mark.parametrize(("z", "side"), [(1, "front"), (-3, "rear")])
def test_a_low_part_on_a_thin_plate_is_on_the_face_it_touches(document, z, side):
    api.define_panel(document, box(document, "Plate", (300, 200, 1)), mass=1)
    assert (
        read_as_component(document, box(document, "Chip", (20, 20, 3), (50, 50, z)))["placement"]["module"]
        == f"Plate {side}"
    )


def test_a_pinned_part_on_spacers_keeps_its_gap(satellite, tmp_path):
    read = read_as_component(satellite, box(satellite, "Unit", (50, 50, 20), (100, 100, 4)), fixed=True)
    assert (read["standoff"], api.check(satellite)["objectives"]["thickness"]) == (4, 44)
    (path,) = api.export(satellite, tmp_path, ["step"])
    assert max(solid.BoundBox.ZMin for solid in Part.read(path).Solids) == approx(4)


def part_mirror(document, source):
    mirror = document.addObject("Part::Mirroring", "Copy")
    mirror.Source, mirror.Base, mirror.Normal = source, Vector(250, 0, 0), Vector(1, 0, 0)
    return mirror


def draft_clone(document, source):
    clone = Draft.make_clone(source)
    clone.Placement = at(400, 300, 0)
    return clone


def mirrored_draft_clone(document, source):
    clone = draft_clone(document, source)
    clone.Scale = Vector(-1, 1, 1)
    return clone


def part_design_clone(document, source):
    body = document.addObject("PartDesign::Body", "Copy")
    body.Group = [document.addObject("PartDesign::FeatureBase", "Clone")]
    body.Tip, body.Placement = body.Group[0], at(400, 300, 0)
    body.Tip.BaseFeature = source
    return body


def mirrored_link(document, source):
    copy = link(document, "Copy", source, at(400, 300, 0))
    copy.ScaleVector = Vector(-1, 1, 1)
    return copy


def link_to_a_mirror(document, source):
    (mirror := part_mirror(document, source)).Visibility = False
    return link(document, "Link", mirror, at(0, 200, 0))


@pytest.mark.parametrize(
    ("copy_of", "held"),
    [
        (part_mirror, {"Source"}),
        (link_to_a_mirror, {"Source"}),
        (draft_clone, set()),
        (mirrored_draft_clone, set()),
        (part_design_clone, set()),
        (mirrored_link, set()),
    ],
)
def test_a_copy_lands_where_the_result_says(satellite, copy_of, held):
    source = feature(satellite, "Source", bracket())
    source.Placement = at(20, 20, 0, 90)
    source.Placement.Base.x = 80
    parts = [copy_of(satellite, source), source]
    satellite.recompute()
    api.define_components(satellite, parts, mass=1)
    assert set(read_document(satellite).held) == held
    result = lay_out(satellite)
    for obj in satellite.Objects:
        obj.touch()
    satellite.recompute()
    for part, placement in zip(parts, result["placements"], strict=True):
        centre = Part.getShape(part).copy().optimalBoundingBox().Center
        assert (centre.x, centre.y) == approx((placement["x"], placement["y"]), abs=1e-3)
    assert_all_fit(satellite.Plate, parts)


def test_a_component_that_an_obstacle_mirrors_is_held(satellite):
    read_as_component(satellite, source := box(satellite, "Source", (80, 50, 30)))
    part_mirror(satellite, source)
    satellite.recompute()
    assert "Source stays fixed: it is held by Copy, which follows it." in read_document(satellite).notes


@pytest.mark.parametrize("order", [1, -1])
def test_a_chain_of_links_is_moved_from_its_source_outwards(satellite, order):
    chain = [box(satellite, "Source", (80, 50, 30), (20, 20, 0))]
    for _ in range(4):
        chain.append(link(satellite, "Link", chain[-1], at(120, 0, 0)))
        chain[-1].LinkTransform = True
    api.define_components(satellite, chain[::order], mass=1)
    result = lay_out(satellite)
    assert api.check(satellite)["placements"] == result["placements"]
    assert_all_fit(satellite.Plate, chain)


def test_a_held_link_holds_the_chain_that_it_hangs_on(satellite):
    chain = [box(satellite, "Source", (80, 50, 30), (20, 20, 0))]
    for name in ("First", "Second", "Third"):
        chain.append(link(satellite, name, chain[-1], at(120, 0, 0)))
        chain[-1].LinkTransform = True
    satellite.Second.setPropertyStatus("Placement", "ReadOnly")
    api.define_components(satellite, chain, mass=1)
    assert set(read_document(satellite).held) == {"Source", "First", "Second"}
    assert lay_out(satellite)["placements"] == api.check(satellite)["placements"]


def test_a2plus_holds_what_it_has_fixed_or_constrained(satellite):
    parts = [box(satellite, name, (50, 50, 20), (100 * n, 0, 0)) for n, name in enumerate(("Fixed", "Tied", "Free"))]
    for part in parts:
        part.addProperty("App::PropertyBool", "fixedPosition")
    parts[0].fixedPosition = True
    constraint = satellite.addObject("App::FeaturePython", "axial")
    for name, value in (("Object1", "Plate"), ("Object2", "Tied")):
        constraint.addProperty("App::PropertyString", name)
        setattr(constraint, name, value)
    api.define_components(satellite, parts, mass=1)
    assert read_document(satellite).held == dict.fromkeys(("Fixed", "Tied"), "an A2plus constraint")


@pytest.fixture
def with_held_parts(satellite):
    """Two held parts: one stands on the panel, and the other hangs over the panel's middle."""
    parts = [box(satellite, "Held", (50, 50, 20)), box(satellite, "Aloft", (300, 300, 20), (350, 150, 15))]
    for part in parts:
        part.setPropertyStatus("Placement", "ReadOnly")
    api.define_components(satellite, [*parts, box(satellite, "Free", (90, 70, 30), (100, 0, 0))], mass=2)
    return satellite


def test_a_held_part_off_the_panel_is_an_obstacle_with_its_mass(with_held_parts):
    document = with_held_parts
    api.add_rule(document, "max_distance", components=["Free"], others=["Aloft"], distance=220)
    api.add_connection(document, "Aloft", "Free")
    result = lay_out(document)
    assert (result["mass"], document.Aloft.Placement.Base) == (11, Vector(350, 150, 15))
    assert (document.Free.Shape.BoundBox.Center - document.Aloft.Shape.BoundBox.Center).Length <= 220.001
    assert document.Free.Shape.common(document.Aloft.Shape).Volume == 0
    api.add_rule(document, "at_edge", components=["Aloft"], distance=5)
    with pytest.raises(api.WorkbenchError, match="Aloft is held off the panels, so its at_edge rule"):
        api.check(document)


def test_a_held_part_that_is_sunk_in_the_panel_is_illegal(satellite):
    parts = [box(satellite, "Sunk", (50, 50, 20), (0, 0, -15)), box(satellite, "Free", (9, 9, 9), (99, 0, 0))]
    parts[0].setPropertyStatus("Placement", "ReadOnly")
    api.define_components(satellite, parts, mass=1)
    assert [v["message"].split(":")[0] for v in api.check(satellite)["violations"]] == ["Sunk cuts into panel Plate"]


def test_copies_may_go_where_held_parts_cannot(with_held_parts):
    document = with_held_parts
    result = lay_out(document, copies=True)
    copies = document.OptimizedLayout.Group
    assert_all_fit(document.Plate, copies)
    assert (len(copies), document.Held.Placement.Base) == (3, Vector())
    assert copies[0].Shape.BoundBox.Center.x > 200
    assert api.check(document)["placements"] == result["placements"]
    for copy in copies:
        document.removeObject(copy.Name)
    assert component(document, "Held")["fixed"]
    with pytest.raises(api.WorkbenchError, match=r"cannot be moved.*as copies"):
        api.apply(document, result)


def test_a_jointed_assembly_is_laid_out_as_copies(document):
    joints = pytest.importorskip("JointObject", reason="assembly joints came with FreeCAD 1.0")
    assembly = document.addObject("Assembly::AssemblyObject", "Assembly")
    group = assembly.newObject("Assembly::JointGroup", "Joints")
    sizes = {
        "Plate": ((500, 300, 10), (0, 0, 0)),
        "Radio": ((80, 50, 30), (0, 0, 10)),
        "Boom": ((30, 30, 90), (470, 0, 60)),
    }
    parts = []
    for name, (size, corner) in sizes.items():
        (source := box(document, f"{name}Source", size)).Visibility = False
        parts.append(link(document, name, source, at(*corner)))
    assembly.addObjects(parts)
    for part in parts:
        joints.GroundedJoint(group.newObject("App::FeaturePython", "Grounded"), part)
    api.define_panel(document, parts[0], mass=1)
    api.define_components(document, parts[1:], mass=1)
    assert [obstacle["name"] for obstacle in api.check(document)["problem"]["obstacles"]] == ["Boom"]
    assert lay_out(document, copies=True)["placements"][0]["x"] > 150
    assert_all_fit(parts[0], document.OptimizedLayout.Group)


def test_what_has_no_solid_is_passed_over(satellite):
    for kind in (
        "Spreadsheet::Sheet",
        "TechDraw::DrawPage",
        "Part::Plane",
        "PartDesign::Body",
        "App::Part",
        "App::LinkGroup",
    ):
        satellite.addObject(kind, "Other")
    satellite.recompute()
    read_as_component(satellite, box(satellite, "Unit", (50, 50, 20)))
    assert "obstacles" not in api.read_problem(satellite)


@pytest.mark.parametrize("use_link", [True, False])
def test_a_draft_array_is_one_obstacle_without_its_base(satellite, use_link):
    post = box(satellite, "Post", (10, 10, 30), (300, 300, 0))
    Draft.make_ortho_array(post, Vector(100, 0, 0), n_x=3, n_y=1, n_z=1, use_link=use_link)
    satellite.recompute()
    read_as_component(satellite, box(satellite, "Unit", (50, 50, 20)))
    blocks = [block for obstacle in api.read_problem(satellite)["obstacles"] for block in obstacle["blocks"]]
    assert sorted(block["outline"][0] for block in blocks) == [[300, 300], [400, 300], [500, 300]]
