"""What a table says beside its rows: totals, quantities, notes and struck-out text. And whether our advice works."""

import json
import re
import tomllib
import warnings

import pytest
from odf.style import Style, TextProperties
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from flatsat_engine.errors import InputError, InputWarning
from flatsat_engine.formats.schema.problem import TableOptions
from flatsat_engine.formats.table import read_table
from flatsat_engine.formats.table.preview import preview_table
from tests.formats.samples import components, load, ods_cell, refusal, write_ods, write_xlsx

HEAD = "Name,Size,Mass,Power"
ADVICE = re.compile(r'\b(?:columns|units|ignore|order|line_totals) = (?:\{[^{}]*\}|\[[^][]*\]|"[^"]*")')
WHEELS = [{"name": f"Wheel {n}", "size": [100, 90, 50], "mass": 1.2, "power": 5} for n in (1, 2, 3, 4)]
RADIO = {"name": "Radio", "size": [160, 100, 40], "mass": 0.8, "power": 12}


def budget(count="Qty", wheel="1.2,5", end="", mass="Mass,Power"):
    return f"Name,{count},Size,{mass}\nWheel,4,100x90x50,{wheel}\nRadio,1,160x100x40,0.8,12\n{end}"


@pytest.mark.parametrize(
    "end",
    [
        "Total,5,,5.6,32",
        "Total,,,6,",
        "Total with margin,,,7,40",
        "Average,,,1.1,6.4",
        "Total hardware,,,5.6,",
        ",,,5.6,32",
    ],
)
def test_totals_that_agree_pass_without_a_warning(saved, end):
    assert components(saved(budget(end=end))) == [*WHEELS, RADIO]


def test_subtotals_cover_their_sections(saved):
    text = f"{HEAD}\nADCS\nA,9x9x9,1,1\nB,9x9x9,2,1\nADCS total,,3,2\nComms\nC,9x9x9,4,1\nTotal comms,,4,1\nTotal,,7,3"
    assert len(components(saved(text))) == 3
    with pytest.warns(InputWarning, match="4 kg was read, but the table's own total in row 8 is 5"):
        components(saved(text.replace("comms,,4", "comms,,5")))


def test_line_totals_are_shared_out_by_the_total_row_or_the_heading(saved):
    path = saved(budget(wheel="4.8,20", end="Total,5,,5.6,32"))
    with pytest.warns(InputWarning, match="shared among"):
        assert components(path) == [*WHEELS, RADIO]
    assert components(path, line_totals=["mass", "power"]) == [*WHEELS, RADIO]
    with pytest.warns(InputWarning, match=r"(20 kg|92 W) was read"):
        assert components(path, line_totals=[])[0]["mass"] == 4.8
    assert components(saved(budget(wheel="4.8,20", mass="Total mass,Total power"))) == [*WHEELS, RADIO]


def test_a_plain_sum_does_not_make_unit_masses_line_totals(saved):
    with pytest.warns(InputWarning, match="5.6 kg was read"):
        assert components(saved(budget(mass="Unit mass,Power", end="Total,,,2,"))) == [*WHEELS, RADIO]


def test_a_column_that_could_be_the_quantity_is_named(saved):
    with pytest.warns(InputWarning, match="B1 'Per satellite' may be the qty"):
        components(saved(budget("Per satellite")))
    for harmless in ("TRL", "Voltage (V)", "Cost"):
        assert len(components(saved(budget(harmless)))) == 2
    assert len(components(saved(f"Ref,{HEAD}\n1,A,9x9x9,1,1\n2,B,9x9x9,1,1\n3,C,9x9x9,1,1"))) == 3


@pytest.mark.parametrize("name", ["Wheel (x4)", "4× wheel", "Wheels x4", "Wheel (4 off)"])
def test_a_quantity_in_a_name_is_reported(saved, name):
    with pytest.warns(InputWarning, match="read as one component"):
        components(saved(f"{HEAD}\n{name},9x9x9,1,1\nPatch 2 x 2,9x9x9,1,1"))


def test_a_total_column_shows_a_quantity_that_is_nowhere_else(saved):
    assert "add a qty column" in refusal(components, saved(f"{HEAD},Total mass (g)\nWheel,9x9x9,1.2,5,4800"))


@pytest.mark.parametrize("name", ["Total dose monitor", "Sum and difference network", "Total ozone mapper"])
def test_equipment_with_total_in_its_name_is_not_dropped(saved, name):
    text = f"{HEAD}\nRadio,200x120x40,1.5,10\n{name},,0.4,2\nComputer,150x120x40,1,8"
    assert f"row 3 '{name}': cell B3 (size) has no value" in refusal(components, saved(text))


@pytest.mark.parametrize(
    "note",
    [
        "All dimensions are inches; weights are pounds",
        "Units: in / lb",
        "* masses in g",
        "单位：厘米",
        "Angaben in Zoll",
    ],
)
def test_a_unit_in_a_title_or_a_footnote_is_heeded(saved, note):
    rows = f"{HEAD}\nRadio,8x5x2,3.3,10"
    assert "the title mentions" in refusal(components, saved(f"{note}\n{rows}"))
    assert "row 4 mentions" in refusal(components, saved(f"{rows}\n\n{note}"))


@pytest.mark.parametrize("note", ["Dose meter", "Mass budget in orbit", "Sizes for the 12 m boom", "Units: mm, kg"])
def test_a_word_that_only_looks_like_a_unit_is_passed_over(saved, note):
    assert len(components(saved(f"{note}\n{HEAD}\nRadio,80x50x20,0.3,10"))) == 1


def test_small_parts_in_grams_are_reported(saved, tmp_path, flatsat):
    path = saved(f"{HEAD}\nSun sensor,30x15x6,5,0.1\nCamera,36x36x20,16,1")
    with pytest.warns(InputWarning, match="Sun sensor, Camera would be denser than any metal"):
        load(tmp_path, components=path.name)
    assert "denser than any metal" in flatsat("inspect", path)[2]


ROWS = [HEAD.split(","), ["Radio", "160x100x40", 0.8, 12], ["Old", "160x100x40", 2.0, 9]]


def test_a_row_that_is_struck_out_is_left_out_and_reported(tmp_path):
    style = Style(name="gone", family="table-cell")
    style.addElement(TextProperties(textlinethroughstyle="solid"))
    ods = write_ods(tmp_path / "t.ods", [*ROWS[:2], [ods_cell(value, stylename="gone") for value in ROWS[2]]], style)
    xlsx = write_xlsx(tmp_path / "t.xlsx", Units=ROWS, edit=lambda s: setattr(s["A3"], "font", Font(strike=True)))
    for path in (ods, xlsx):
        with pytest.warns(InputWarning, match="skipped as struck out: row 3 'Old'"):
            assert [c.name for c in load(tmp_path, components=path.name).components] == ["Radio"]


def test_a_value_that_is_struck_out_is_refused(tmp_path):
    def strike(sheet):
        sheet["C2"].font = Font(strike=True)
        sheet["D3"] = CellRichText(TextBlock(InlineFont(strike=True), "1"), "9")

    error = refusal(components, write_xlsx(tmp_path / "t.xlsx", Units=ROWS, edit=strike))
    assert "C2 (mass) '0.8' is struck out" in error
    assert "D3 (power) is partly struck out" in error


DOUBTS = [
    budget("Flight units"),
    budget("FM", end="Total,,,5.6,32"),
    "Name,FM,Size,Mass,Power,Total mass\nWheel,4,100x90x50,1.2,5,4.8\nRadio,1,160x100x40,0.8,12,0.8",
    "Sizes in cm\nName,Qty,L,W,H,Mass,Power\nWheel,4,10,9,5,1.2,5\nRadio,1,16,10,4,0.8,12",
    "Name,Qty,Size,Mass,Power\nWheel,4,100x90x50,1200,5\nRadio,1,160x100x40,800,12\nMasses are grams",
    "Name,Qty,Housing,Mass,Power\nWheel,4,100x90x50,1.2,5\nRadio,1,160x100x40,0.8,12",
    "Name,Qty,Size (A x L x P),Mass,Power\nWheel,4,100x90x50,1.2,5\nRadio,1,160x100x40,0.8,12",
    "Name,Qty,Size,Mass,Power,X,Y\nWheel,4,100x90x50,1.2,5,1,1\nRadio,1,160x100x40,0.8,12,1,1",
    # The letter of the first power is also the heading of the height.
    "Name,Qty,L,W,H,Note,Mass,Power,Heat\nWheel,4,100,90,50,,1.2,5,5.5\nRadio,1,160,100,40,,0.8,12,0.5",
]


@pytest.mark.parametrize("text", DOUBTS)
def test_the_first_advice_leads_to_the_right_components(saved, text):
    path = saved(text)
    advice = tomllib.loads(ADVICE.search(refusal(components, path))[0])
    assert components(path, **advice) == [*WHEELS, RADIO]


@pytest.mark.parametrize("text", DOUBTS)
def test_inspect_gives_the_advice_as_flags_that_work(saved, flatsat, text):
    path = saved(text)
    flags = re.search(r"^On the command line, .* is (--.*)$", flatsat("inspect", path)[2], re.MULTILINE)[1].split()
    status, printed, said = flatsat("inspect", path, "--json", *flags)
    assert (status, said, json.loads(printed)["components"]) == (0, "", [*WHEELS, RADIO])


@pytest.mark.parametrize("text", DOUBTS)
def test_every_other_advice_ends_its_own_refusal(saved, text):
    path = saved(text)
    for advice in ADVICE.findall(error := refusal(components, path)):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            try:
                assert components(path, **tomllib.loads(advice))
            except InputError as later:
                pytest.fail(f"{advice}, from '{error}', led to '{later}'")


def test_the_advice_to_skip_rows_keeps_the_other_options(saved, tmp_path):
    link = {"file": saved("Wer,Size,Mass,Power\nA,90x90x90,1,1\nB,,1,1").name, "columns": {"name": "Wer"}}
    advised = tomllib.loads(
        "link = " + re.search(r"leave them out with (.*)\.$", refusal(load, tmp_path, components=link))[1]
    )
    with pytest.warns(InputWarning, match="skipped row 3"):
        assert len(load(tmp_path, components=advised["link"]).components) == 1


def test_a_preview_shows_the_guess_beside_the_errors_and_takes_any_assignment(saved):
    path = saved("Wer;Masse [g];Leistung;Dissipation\nRadio;800;20;12")
    shown = preview_table(path, TableOptions())
    assert [(each["key"], each["unit"]) for each in shown["columns"]] == [
        ("", ""),
        ("mass", "g"),
        ("power", ""),
        ("", ""),
    ]
    assert (len(shown["errors"]), shown["rows"], shown["cells"][1]) == (2, [], ["Radio", "800", "20", "12"])
    assigned = TableOptions(columns={"name": "A:A", "power": "D:D"}, units={"power": "mW"}, ignore=["C:C"])
    assert preview_table(path, assigned)["rows"] == [{"name": "Radio", "mass": 0.8, "power": 0.012}]
    bare = TableOptions(header_row=0, columns={"name": "A", "mass": "B"})
    assert read_table(saved("Radio;0.8"), bare, partial=True).components == [{"name": "Radio", "mass": 0.8}]
