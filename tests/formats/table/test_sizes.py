"""Sizes as people write them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flatsat_engine.errors import InputWarning
from flatsat_engine.formats.table.cells.sides import Order
from flatsat_engine.formats.table.cells.sizes import read_size
from tests.formats.samples import components, refusal

BOX = [200, 120, 40]


@pytest.fixture
def sizes(saved):
    def read(headings, *cells, **options):
        rows = "".join(f"U{number};{cell};1;1\n" for number, cell in enumerate(cells))
        return [each["size"] for each in components(saved(f"Name;{headings};Mass;Power\n{rows}"), **options)]

    return read


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Abmessungen B x H x T [mm]", "200 x 40 x 120"),
        ("Maße (BxHxT)", "200x40x120"),
        ("Abmessungen (Höhe × Breite × Tiefe)", "40x200x120"),
        ("Dimensions (H x L x P)", "40x200x120"),
        ("Dimensions (hauteur x longueur x largeur)", "40x200x120"),
        ("Dimensiones (alto x largo x ancho)", "40x200x120"),
        ("尺寸（高×长×宽）", "40*200*120"),
        ("外形尺寸高宽长", "40*120*200"),
        ("Габариты (ВхДхШ), мм", "40х200х120"),
        ("크기 (높이 x 길이 x 폭)", "40x200x120"),
        ("寸法 幅×高さ×奥行", "200x40x120"),
        ("Size HWL", "40x120x200"),
        ("Size (H/L/W)", "40/200/120"),
        ("Size (Z, X, Y)", "40x200x120"),
        ("H (cm) x L (cm) x W (cm)", "4x20x12"),
        ("Size (cm x cm x cm)", "20x12x4"),
        ("Size (L x W x D)", "200x120x40"),
        ("Size (T x L x W)", "40x200x120"),
        ("Size", "200(W) x 40(H) x 120(D) mm"),
        ("Size", "W200 H40 D120"),
        ("Size", "200W 40H 120D"),
        ("Size", "H: 4 cm, L: 20 cm, W: 12 cm"),
        ("Size", "40 high x 200 long x 120 wide"),
        ("Size", "200 x 40 x 120 (W x H x D)"),
        ("Size", "HxBxT: 40x200x120"),
        ("Size", "高40×长200×宽120"),
        ("Size", "X200 Z40 Y120"),
        ("Size", "200 x H40 x 120"),
        ("Size (H x W x L)", "L200 x W120 x H40"),
        ("Size", "[200, 120, 40]"),
        ("W;H;D", "200;40;120"),
        ("B [mm];H [mm];T [mm]", "200;40;120"),
        ("Length;Width;Thickness", "200;120;40"),
        ("Dimensions X;Dimensions Y;Dimensions Z", "200;120;40"),
    ],
)
def test_an_order_in_any_language_is_honoured(sizes, heading, cell):
    assert sizes(heading, cell) == [BOX]


def test_the_order_holds_for_a_column_that_is_mapped(sizes):
    assert sizes("Gehäuse B x H x T [mm]", "200 x 40 x 120", columns={"size": "B"}) == [BOX]


@pytest.mark.parametrize("heading", ["Size (A x L x P)", "Size (korkeus × pituus × leveys)"])
def test_an_order_that_is_not_understood_is_refused_until_it_is_given(sizes, heading):
    assert "order of the sides" in refusal(sizes, heading, "40x200x120", columns={"size": "B"})
    assert sizes(heading, "40x200x120", order="HxLxW") == [BOX]


def test_x_y_and_z_are_a_size_unless_they_are_a_position(sizes, saved):
    with pytest.warns(InputWarning, match="read as the length, width and height"):
        assert sizes("X (cm);Y (cm);Z (cm)", "20;12;4") == [BOX]
    text = (
        "Group,Product name,Unit mass [kg],Dimensions [cm],,,,\n,,,X,Y,Z,Cost,Power [W]\nBus,Radio,1.5,20,12,4,100,10"
    )
    assert components(saved(text)) == [{"name": "Radio", "size": BOX, "mass": 1.5, "power": 10}]
    assert "no heading for the size" in refusal(sizes, "Module;X;Y;Z", "bay;200;120;40")


@pytest.mark.parametrize(
    ("heading", "cell", "size"),
    [
        ("Diameter;Length", "20;200", [200, 20, 20]),
        ("Ø;L", "90;40", [90, 90, 40]),
        ("D;H", "20;200", [20, 20, 200]),
        ("Size", "Ø20 x L200", [200, 20, 20]),
        ("Size", "Ø20 x 200", [20, 20, 200]),
        ("Size", "90 x 220 (H x dia)", [220, 220, 90]),
        ("Size (H x Ø)", "90x220", [220, 220, 90]),
        ("Length;Width;Height;Diameter", "200;;;20", [200, 20, 20]),
    ],
)
def test_a_rod_lies_and_other_cylinders_stand(sizes, heading, cell, size):
    assert sizes(heading, cell) == [size]


def test_two_figures_are_a_cylinder_only_where_that_is_stated(sizes):
    assert sizes("Size (mm) L*W*H or diameter*height", "200x120x40", "220x90") == [BOX, [220, 220, 90]]
    for cell in ("220x90", "220W x 90D", "L220 x H90"):
        assert "not a complete size" in refusal(sizes, "Size (L*W*H)", cell)


@given(
    st.permutations([("L", 200), ("W", 120), ("H", 40)]),
    st.sampled_from(["{0}{1}", "{0} {1}", "{0}={1}", "{1}{0}", "{1} ({0})"]),
    st.sampled_from([" x ", "×", " * ", "; ", ", ", " "]),
)
def test_labelled_sides_are_read_in_any_order(sides, form, between):
    cell = between.join(form.format(*side) for side in sides)
    assert read_size(cell, Order(), lambda parts: [*map(float, parts)]) == BOX
