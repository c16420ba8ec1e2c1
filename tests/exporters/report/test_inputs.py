"""The report says what was analysed."""

from dataclasses import replace

from flatsat_engine import check
from flatsat_engine.exporters.report import write_report
from flatsat_engine.model import Drawing
from tests.builders import component_at, plate_problem
from tests.exporters.report.reading import columns, table
from tests.exporters.report.scenes import two_panels


def test_the_equipment_table_gives_the_values_in_effect(reported):
    page = reported(check(two_panels()))
    assert columns(page, "#equipment") == {
        "No.": ["1", "2", "3"],
        "Component": ["Radio", "Battery", "Sensor"],
        "Size (mm)": ["100 × 60 × 40", "240.5 × 160.25 × 100", "100 × 60 × 40"],
        "Mass (kg)": ["2.5", "5", "0.0004"],
        "Power (W)": ["30", "8", "0"],
        "Limit (°C)": ["60", "0", ""],
        "Contact (W/m²·K)": ["450", "300", "300*"],
        "Emissivity": ["0.85", "", ""],
        "Clearance (mm)": ["10", "25", "10"],
        "Fixed": ["", "", "yes"],
        "Holes": ["", "", "2"],
    }
    note = page.inner_text("#equipment .note")
    assert "7.5004 kg and 38 W" in note
    assert "marked *" in note


def test_what_no_component_has_is_left_out(reported):
    page = reported(check(plate_problem(component_at("A", 200, 200), component_at("Unplaced"))))
    assert list(columns(page, "#equipment")) == ["No.", "Component", "Size (mm)", "Mass (kg)", "Power (W)"]
    assert columns(page, "#equipment")["Component"] == ["A", "Unplaced"]
    assert page.locator("#thermal-inputs").count() == 0


def test_the_thermal_model_is_given_with_its_units(reported):
    page = reported(check(two_panels()))
    assert [row[1] for row in table(page, "#thermal-settings")[:3]] == ["300 W/m²·K", "1000 W/m²·K", "10 K"]
    assert columns(page, "#panel-inputs") == {
        "Panel": ["main", "Radio lid"],
        "Construction": ["sandwich", "solid plate"],
        "Thickness (mm)": ["20", "4"],
        "Each skin (mm)": ["0.5", ""],
        "Skin conductivity (W/m·K)": ["167", ""],
        "Core conductivity (W/m·K)": ["2.3", ""],
        "Conductivity (W/m·K)": ["", "150"],
    }
    assert columns(page, "#radiator-inputs") == {
        "Radiator": ["1", "Radio plate"],
        "Panel": ["main", "Radio lid"],
        "Side": ["rear", "front"],
        "Extent": ["whole side", "within X 0 to 700, Y 0 to 100 mm"],
        "Sink (°C)": ["-40", "0"],
        "Emissivity": ["0.8", ""],
        "Conductance (W/m²·K)": ["", "200"],
    }
    assert columns(page, "#pipe-inputs") == {
        "Heat pipe": ["Radio pipe", "Spreader"],
        "Panel": ["main", "main"],
        "Width (mm)": ["20", "12"],
        "Coupling (W/m²·K)": ["1000", "1500"],
        "Capacity (W)": ["80", ""],
        "Transport limit (W·m)": ["62", ""],
        "Bonds": ["", "2.5 W/K to Radio pipe"],
    }


def test_without_a_thermal_model_only_what_sets_the_pipe_loads_is_given(reported):
    problem = replace(two_panels(), weights={"inertia": 1.0}, radiators=())
    page = reported(check(replace(problem, thermal=replace(problem.thermal, min_contact=0.5, margin=3))))
    assert [row[1] for row in table(page, "#thermal-settings")] == ["100%", "50%", "3 mm"]
    assert list(columns(page, "#pipe-inputs")) == ["Heat pipe", "Panel", "Width (mm)", "Capacity (W)"]
    assert page.locator("#panel-inputs, #radiator-inputs").count() == 0
    assert "Contact (W/m²·K)" not in columns(page, "#equipment")
    assert "temperature limits and emissivities were not used" in page.inner_text("#equipment")


def test_the_drawing_is_identified_and_no_date_is_invented(reported):
    page = reported(check(plate_problem(component_at("A", 200, 200), drawing=Drawing(number="ST-100", revision="B"))))
    entries = page.locator("header #drawing > span").all_text_contents()
    assert entries == ["Drawing number: ST-100", "Revision: B", "Date: not given"]


def test_inputs_stay_text(reported):
    name = '</td><script>alert(1)</script><img src="x"> &amp; {{ 7*7 }} 电池 بطارية'
    page = reported(check(two_panels(name)))
    assert page.locator("script, img").count() == 0
    assert columns(page, "#equipment")["Component"][0] == name
    assert columns(page, "#radiator-inputs")["Radiator"][1] == f"{name} plate"
    assert columns(page, "#pipe-inputs")["Bonds"][1] == f"2.5 W/K to {name} pipe"
    assert page.locator("#drawing strong").all_text_contents() == [f"{name}-100", "B", "2031-04-05"]


def test_equal_inputs_give_equal_bytes(tmp_path):
    for name in ("first.html", "second.html"):
        write_report(check(two_panels()), tmp_path / name)
    assert (tmp_path / "first.html").read_bytes() == (tmp_path / "second.html").read_bytes()
