import csv
import datetime

import pytest
from odf.table import TableCell

from flatsat_engine.analysis.judge import judge
from flatsat_engine.errors import InputWarning
from flatsat_engine.formats.placements import write_placements_csv
from flatsat_engine.formats.schema.problem import TableOptions
from flatsat_engine.formats.table import read_table
from tests.builders import component_at, plate_problem
from tests.formats.samples import components, load, ods_cell, refusal, write_ods, write_xlsx

RADIO = {"name": "Radio", "size": [300, 160, 30], "mass": 1.5, "power": 12}
HEADER = ["Name", "Size", "Mass", "Power"]
ROW = ["Radio", "300x160x30", 1.5, 12]


@pytest.mark.parametrize(
    "text",
    [
        "name,length,width,height,mass,power\nRadio,300,160,30,1.5,12",
        "DISSIPATION\tWeight\tH\tW\tL\tComponent\r\n12\t1.5\t30\t160\t300\tRadio\r\n",
        "Item;L [cm];W [cm];H [cm];m [g];P [mW]\nRadio;30;16;3;1500;12000",
        "name,length_m,width_m,height_m,mass_kg,power_kW\nRadio,0.3,0.16,0.03,1.5,0.012",
        "Name,Size,Mass,Power\nRadio,30 × 16 × 3 cm,1500 g,12W",
        "Name,Size (in),Mass (lb),Power\nRadio,300mm x 16cm x 30 mm,1.5 kg,12",
        "Name,Size (H x L x W),Mass,Power\nRadio,30x300x160,1.5,12",
        "Name,Height x Width x Length (cm),Mass,Power\nRadio,3x16x30,1.5,12",
        "Name,Size,Mass,Power\nRadio,H30 x W160 x L300,1.5,12",
        "No.,Name,LengthCm,WidthCm,HeightCm,MassKg,Watts\n,Power\n1,Radio,30,16,3,1.5,12",
        "Name,Width,Depth,Height,Mass,Power\nRadio,300,160,30,1.5,12",
        "Bezeichnung;Abmessungen;Masse;Leistung\nRadio;300x160x30;1,5;12,0",
        "名称,外形尺寸（mm）,质量（kg）,功耗（W）\nRadio,３００*160*30,1.5,12",
        "sep=|\nName|Size|Mass|Power\nRadio|300x160x30|1.5|12",
        "Mass budget, draft 2\n\n,Name,Size,Mass,Power\n\n,Radio,300x160x30,1.5,12\n,,,,\n",
        "Name,Size,Mass,Power\n,cm,g,W\nRadio,30x16x3,1500,12",
        "Name,Size (mm),Mass (kg),Power (W)\n-,[mm],[kg],[W]\nRadio,300x160x30,1.5,12",
        "Name,Dimensions (cm),,,Mass,Power\n,L,W,H,g,W\nRadio,30,16,3,1500,12",
        "Name,Size,Unit,Mass,Unit,Power\nRadio,30x16x3,cm,1500,g,12",
        "Item,Description,Model,Size,Unit mass,Total mass,Power,Total power\n1,Radio,RX-2,300x160x30,1.5,1.65,12,12",
        "Name,Size,Mass,Mass margin (%),Power,Power connector\nRadio,300x160x30,1.5,20,12,D-sub",
        'Name , Size , Mass , Power\n"Radio" , "300x160x30" , 1.5 , 12',
        'Name,Size,Mass (g),Power\nRadio,300x160x30,"1,500.0",12',
        "Name;Size;Mass (g);Power (mW)\nRadio;300x160x30;1.500,0;12\u202f000",
        "Name,Size,Mass,Power,Qty\nRadio,300x160x30,1.5,12,1\nSpare,10x10x10,1,1,0",
    ],
)
def test_ordinary_tables_give_the_same_component(saved, text):
    assert components(saved(text)) == [RADIO]


def test_inches_and_pounds_convert_exactly(saved):
    [found] = components(saved('Name,Size,Mass (lb),Power\nRadio,12" x 6" x 1",2,1'))
    assert (found["size"], found["mass"]) == ([304.8, 152.4, 25.4], 0.90718474)


@pytest.mark.parametrize("size", ["Ø218×81", "⌀ 218 x 81 mm", "81x218 dia.", "dia 218 x H81", "Φ218*81", "D218x81"])
def test_a_cylinder_is_its_box(saved, size):
    assert components(saved(f"Name,Size,Mass,Power\nWheel,{size},1,1"))[0]["size"] == [218, 218, 81]


def test_a_quantity_gives_numbered_components(saved):
    found = components(saved("Name,Diameter,Height,Mass,Power,Qty\nWheel,90,40,1,5,3"))
    assert found == [{"name": f"Wheel {n}", "size": [90, 90, 40], "mass": 1, "power": 5} for n in (1, 2, 3)]


def test_every_component_key_has_a_column(saved, tmp_path):
    text = (
        "Name;Size;Mass;Power;Clearance;Angles;Modules;Fixed;Max move;Module;X;Y;Angle;"
        "CoG;Connector;Access;Holes;Model\n"
        "Radio;300x160x30;1,5;12;7,5;0, 180;bay, deck;yes;50;bay;200;-100,5;180;"
        "1 2 -3;150 0 0;+X 6 cm, −y: 4,5 cm;280x140 Ø4,5;cad\\r.step"
    )
    assert components(saved(text)) == [
        RADIO
        | {"clearance": 7.5, "angles": [0, 180], "modules": ["bay", "deck"], "fixed": True, "max_move": 50}
        | {"placement": {"module": "bay", "x": 200, "y": -100.5, "angle": 180}, "cog": [1, 2, -3]}
        | {"connector": [150, 0, 0], "access": {"+x": 60, "-y": 45}}
        | {"holes": {"pitch": [280, 140], "diameter": 4.5}, "model": str(tmp_path / "cad" / "r.step")}
    ]


def test_access_and_connector_in_a_column_for_each_side_and_axis(saved):
    head = "Name,Size,Mass,Power,Access +X (cm),access_-y,Connector X,Connector Y,Connector Z\n"
    found = components(saved(head + "Radio,300x160x30,1.5,12,6,40,0,-80,\nPlain,300x160x30,1.5,12,,,,,"))
    assert found == [RADIO | {"access": {"+x": 60, "-y": 40}, "connector": [0, -80, 0]}, RADIO | {"name": "Plain"}]


def test_types_of_plug_and_remarks_on_access_are_no_figures(saved):
    text = "Name,Size,Mass,Power,Connector,Access\nRadio,300x160x30,1.5,12,D-sub 25,from panel 3"
    assert components(saved(text)) == [RADIO]


@pytest.mark.parametrize("cell", ["60", "+z 60", "+x 60 +x 40", "60 +x"])
def test_access_without_a_clear_side_is_refused(saved, cell):
    text = f"Name,Size,Mass,Power,Access\nRadio,300x160x30,1.5,12,{cell}"
    assert "write it as [+x 60; -y 40]" in refusal(components, saved(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_unicode_is_read_without_a_warning(saved, encoding):
    assert components(saved("Name\tSize\tMass\tPower\n飞轮 é\t1x2x3\t1\t1", encoding))[0]["name"] == "飞轮 é"


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        (name, encoding)
        for encoding, names in {
            "cp1252": ("Größe", "Caméra arrière", "Rad Ø90", "Batería", "Ö"),
            "gbk": ("反作用飞轮", "电池", "磁力矩器", "陀螺", "GPS接收机", "霍尔推力器"),
            "cp1251": ("Блок питания и датчик", "Антенна", "БЦВМ", "Маховик", "Датчик Солнца"),
            "cp949": ("배터리", "송신기", "반작용 휠", "별 추적기", "자이로", "GPS 안테나"),
            "cp932": ("バッテリ", "送信機", "リアクションホイール"),
            "cp950": ("反應輪", "太陽感測器"),
            "cp1250": ("Łącznik",),
            "cp1253": ("Μπαταρία",),
            "koi8_r": ("Передатчик",),
        }.items()
        for name in names
    ],
)
def test_a_code_page_is_found_and_reported(saved, name, encoding):
    path = saved(f"Name;Size;Mass;Power\n{name};1x2x3;1;1", encoding)
    with pytest.warns(InputWarning, match="set encoding"):
        assert components(path)[0]["name"] == name
    assert components(path, encoding=encoding)[0]["name"] == name


def test_mixed_encodings_are_refused(tmp_path):
    (path := tmp_path / "t.csv").write_bytes("Name,Size,Mass\nCafé,1x2x3,1\n".encode() + b"R\xe4d,1x2x3,1")
    assert "line 3 is not UTF-8" in refusal(components, path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('Name,Size,Mass,Power\nA,1x2x3,"1,250",1', "cell C2 (mass) '1,250' could mean 1250 or 1.25"),
        ("Name;Size;Mass;Power\nA;1x2x3;1.250;1", "set the table's decimal"),
        ("Name;Size;Mass;Power\nA;1x2x3;1,250;1.5\nB;1x2x3;2,5;1", "could mean 1250 or 1.25"),
        ("Name,Size,Mass,Power\nA,1x2x3,1,TBD", "cell D2 (power) 'TBD' is not one number"),
        ("Name,Size,Mass,Power\nA,1x2x3,1,20-100", "cell D2"),
        ("Name,Size,Mass,Power\nA,1x2x3,2.6*,1", "footnote"),
        ("Name,Size,Mass,Power\nA,1x2x3,5 W,1", "not a unit of mass"),
        ("Name,Size,Mass,Power\nA,1x2x3,-5,1", "cell C2 (mass) '-5' is negative"),
        ("Name,Size,Mass,Power\nA,159x316,1,1", "cell B2 (size) '159x316' is not a complete size"),
        ("Name,Size,Mass,Power\nA,1x2x3,1,5,12", "has 5 cells under 4 headings"),
        ('Name,Size,Mass,Power,Note\nA,1x2x3,1,1,"\nB,1x2x3,1,1,"\n', "quotation mark"),
        ('Name,Size,Mass,Power,Note\nA,1x2x3,1,1,"oops\nB,1x2x3,1,1,\n', "quotation mark"),
        ("Name,Size,Mass,Power\nA,1x2x3,1,1\nA,1x2x3,1,1", "duplicate name 'A', as in row 2"),
        ("Name,Size,Mass,Power\n,1x2x3,1,1", "cell A2 (name) has no value"),
        ("Name,Size,Mass,Power\nA,,1,1", "cell B2 (size) has no value"),
        ("Name,Size,Mass,Power,Qty\nA,1x2x3,1,1,2.5", "not a whole number"),
        ("Name,Size,Mass,Power,Qty,Module,X,Y\nA,1x2x3,1,1,2,bay,1,1", "several components at one placement"),
        ("Name,Size,Mass,Power,Module,X,Y\nA,1x2x3,1,1,bay,1,", "cell G2 (y) has no value"),
        ("Name;Size;Mass;Power;Angles\nA;1x2x3;1;1;22,25", "one angle or several"),
        ("Name,Size,L,W,H,Mass,Power\nA,1x2x3,1,2,4,1,1", "differs from the length"),
        ("Name,Size,Mass,Power (peak),Power (avg)\nA,1x2x3,1,9,1", "D1 'Power (peak)' and E1 'Power (avg)' could each"),
        ("Name,Size,Mass,Power,Dissipation\nA,1x2x3,1,9,1", 'columns = { power = "D" }'),
        ("Name,Size,Mass,Power,Standby power\nA,1x2x3,1,9,1", "could each be the power"),
        ("Name,Size,Mass,Pwoer (W)\nA,1x2x3,1,9", "D1 'Pwoer (W)' may be the power"),
        ("Name,Size,Total mass,Power\nA,1x2x3,4,1", "C1 'Total mass' may be the mass of one component"),
        ("Name,Size,Mass,Power,Qty per satellite\nA,1x2x3,4,1,4", "may be the qty"),
        ("Name,Size,Mass,Power,Module,X,Y,Angle (grad)\nA,1x2x3,4,1,bay,1,1,100", "may be the angle"),
        ("Name,Size,Mass,Power,No.\nA,1x2x3,4,1,2\nB,1x2x3,4,1,2", "E1 'No.' may be the qty"),
        ("Name,Size,Mass (stone),Power\nA,1x2x3,1,1", "C1 'Mass (stone)'"),
        ("Name,L (in),W,H,Mass,Power\nA,1,2,3,1,1", "cell C2 (width) '2' has no unit, but 'L (in)' mentions in"),
        ("All dimensions in inches\nName,Size,Mass,Power\nA,1x2x3,1,1", "the title mentions inches"),
        ("Name,Size,Mass,Power\nA,1x2x3,1,1\nName,Size,Mass (g),Power\nB,1x2x3,1,1", "row 3 is a header unlike"),
        ("Name,Size,X,Y,Z,Mass,Power\nA,1x2x3,1,2,3,1,1", "is read as a position"),
        ("a,b,c\n1,2,3", "heading"),
    ],
)
def test_what_is_in_doubt_is_refused_by_cell(saved, text, message):
    assert message in refusal(components, saved(text))


def test_other_cells_or_an_option_decide_a_separator(saved):
    assert components(saved("Name;Size;Mass;Power\nA;1x2x3;1,250;0,5"))[0]["mass"] == 1.25
    path = saved('Name,Size,Mass,Power\nA,1x2x3,"1,250",0.5')
    with pytest.warns(InputWarning, match=r"C2 \(mass\) '1,250' as 1250"):
        assert components(path)[0]["mass"] == 1250
    path = saved("Name;Size;Mass;Power\nA;1x2x3;1,250;1")
    assert [components(path, decimal=mark)[0]["mass"] for mark in ".,"] == [1250, 1.25]


def test_a_blank_or_missing_power_is_reported(saved):
    with pytest.warns(InputWarning, match="power of A is blank"):
        components(saved("Name,Size,Mass,Power\nA,1x2x3,1,-"))
    with pytest.warns(InputWarning, match="no power column"):
        components(saved("Name,Size,Mass\nA,1x2x3,1"))


CATALOGUE = """;;;;;;
;Gruppe;Typ;m [kg];Maße;P [W];P [W]
;Avionik;;;;;
;;Radio;1,5;300x160x30;12;99
;;Computer;TBD;100x100x20;4;99
;;;;;;Mittelwert
;Gruppe;Typ;m [kg];Maße;P [W];P [W]
;;Sensors;;;;
;;Total dose sensor;0,2;40x40x20;1;99
;;Total;1,7;;17;
"""
MAPPING = {"name": "Typ", "size": "maße", "power": "F"}


def test_a_mapping_yields_the_whole_rows_and_lists_the_others(saved):
    table = read_table(saved(CATALOGUE), TableOptions(columns=MAPPING))
    assert table.components == [RADIO, {"name": "Total dose sensor", "size": [40, 40, 20], "mass": 0.2, "power": 1}]
    assert [(row.row, row.faulty) for row in table.skipped] == [(r, r == 5) for r in (3, 5, 6, 7, 8, 10)]
    assert "F2 'P [W]' and G2 'P [W]'" in refusal(components, saved(CATALOGUE), columns=MAPPING | {"power": "P [W]"})
    assert "did you mean 'Typ'" in refusal(components, saved(CATALOGUE), columns=MAPPING | {"name": "Type"})


def test_a_problem_drops_equipment_only_when_told_to(saved, tmp_path):
    link = {"file": saved(CATALOGUE).name, "columns": MAPPING}
    with pytest.warns(InputWarning, match="skipped as"):
        error = refusal(load, tmp_path, components=link)
    assert "cell D5 (mass) 'TBD'" in error
    assert "skip_incomplete = true" in error
    with pytest.warns(InputWarning) as said:
        assert len(load(tmp_path, components=link | {"skip_incomplete": True}).components) == 2
    assert any("skipped row 5 'Computer'" in str(warning.message) for warning in said)


def test_options_name_columns_and_units_that_the_file_does_not(saved):
    options = {"columns": {"name": "A", "size": "B", "mass": "C", "power": "D"}, "units": {"size": "cm", "mass": "g"}}
    assert components(saved("Radio,30x16x3,1500,12"), **options) == [RADIO]
    assert components(saved("Wer,Wie,Was,Wo\nRadio,30x16x3,1500,12"), **options) == [RADIO]
    assert components(saved("Name,Size,Mass,Power,Heat\nRadio,300x160x30,1.5,12,3"), ignore=["Heat"]) == [RADIO]


def test_a_partial_table_gives_only_what_is_filled(saved):
    found = components(saved("Name,Mass,Power\nA,2,\nB,,3\nTotal,2,3"), partial=True)
    assert found == [{"name": "A", "mass": 2}, {"name": "B", "power": 3}]


def test_workbooks_and_their_sheets(tmp_path):
    assert components(write_ods(tmp_path / "t.ods", [["Budget"], HEADER, ROW])) == [RADIO]
    assert components(write_xlsx(tmp_path / "t.xlsx", Cover=[["Budget"]], Units=[HEADER, ROW])) == [RADIO]
    path = write_xlsx(tmp_path / "t.xlsx", Old=[HEADER, [101, *ROW[1:]]], New=[HEADER, ROW])
    with pytest.warns(InputWarning, match="read sheet 'Old', but 'New'"):
        assert components(path)[0]["name"] == "101"
    assert components(path, sheet="new") == [RADIO]
    assert "did you mean 'New'" in refusal(components, path, sheet="Neww")
    path.write_bytes(path.read_bytes()[:900])
    assert "damaged workbook" in refusal(components, path)


@pytest.mark.parametrize(
    ("value", "message"),
    [("#REF!", "formula error"), ("=2*6", "never calculated"), (datetime.date(2026, 5, 1), "date")],
)
def test_a_cell_that_only_looks_blank_or_numeric_is_refused(tmp_path, value, message):
    error = refusal(components, write_xlsx(tmp_path / "t.xlsx", Units=[HEADER, [*ROW[:3], value]]))
    assert "cell D2 (power)" in error
    assert message in error


def test_merged_cells_are_not_taken_for_blank(tmp_path):
    rows = [HEADER, ROW, ["Twin", *ROW[1:3]]]
    xlsx = write_xlsx(tmp_path / "t.xlsx", Units=rows, edit=lambda sheet: sheet.merge_cells("D2:D3"))
    ods = write_ods(tmp_path / "t.ods", [HEADER, [*ROW[:3], ods_cell(12, numberrowsspanned=2)], rows[2]])
    assert all("cell D3 (power) is merged with D2" in refusal(components, path) for path in (xlsx, ods))
    uncalculated = write_ods(tmp_path / "t.ods", [HEADER, [*ROW[:3], TableCell(formula="of:=2*6")]])
    assert "never calculated" in refusal(components, uncalculated)


def test_a_unit_in_a_number_format_counts(tmp_path):
    def in_grams(sheet):
        sheet["C2"].value, sheet["C2"].number_format, sheet["D2"].number_format = 1500, '#,##0.0\\ "g"', "0.00E+00"

    assert components(write_xlsx(tmp_path / "t.xlsx", Units=[HEADER, ROW], edit=in_grams)) == [RADIO]
    assert components(write_ods(tmp_path / "t.ods", [HEADER, [*ROW[:2], ods_cell(1500, "1.500 g"), 12]])) == [RADIO]


def test_hidden_rows_are_read_and_reported(tmp_path):
    path = write_xlsx(
        tmp_path / "t.xlsx", Units=[HEADER, ROW], edit=lambda s: setattr(s.row_dimensions[2], "hidden", 1)
    )
    with pytest.warns(InputWarning, match="hidden rows of Radio"):
        assert components(path) == [RADIO]


def test_placements_are_safe_in_a_spreadsheet(tmp_path):
    problem = plate_problem(component_at("=1+1", -100.25, 50, 90), component_at("飞轮; -2", 300, 50, module="rear"))
    write_placements_csv(judge(problem, problem.baseline), path := tmp_path / "placements.csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    assert list(csv.reader(path.read_text(encoding="utf-8").splitlines()))[1:] == [
        ["'=1+1", "front", "main", "front", "-100.25", "50.0", "30.0", "90"],
        ["飞轮; -2", "rear", "main", "rear", "300.0", "50.0", "-30.0", "0.0"],
    ]


def test_inspect_shows_components_and_skipped_rows(saved, flatsat):
    status, printed, _ = flatsat("inspect", saved(CATALOGUE), *(f"--column={k}={v}" for k, v in MAPPING.items()))
    assert status == 0
    assert "300 × 160 × 30" in printed
    assert "Incomplete row 5 'Computer': cell D5" in printed
    assert "2 components, 1.7 kg, 13 W; 1 incomplete" in printed
    assert flatsat("inspect", saved(CATALOGUE), "--layer", "A")[0] == 2
