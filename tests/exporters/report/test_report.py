"""The report as headless Chromium shows it."""

import json
import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

from flatsat_engine import Placement, check, load, save_result
from flatsat_engine.model import HeatPipe
from flatsat_engine.model.registry import OBJECTIVES
from flatsat_engine.resources import bundled
from tests.analysis.heat.panels import heated
from tests.builders import component_at, plate_problem
from tests.exporters.report.reading import table
from tests.exporters.report.scenes import shaken_result


def assert_shown(texts, values, within=0.0051, relative=0.0):
    """Each text is its value, rounded at the text's last digit and no more coarsely than stated."""
    for text, value in zip(texts, values, strict=True):
        half_digit = 0.5 * 10.0 ** Decimal(text).as_tuple().exponent
        assert abs(float(text) - value) <= min(half_digit, max(within, relative * abs(value))) + 1e-9, (text, value)


def assert_significant(texts, values):
    assert_shown(texts, values, within=0, relative=5e-5)


def nudged_satellite():
    problem = load(Path(__file__).parents[3] / "benchmarks" / "flatsat-32.toml")
    moves = {"Gyro": (30, -40), "Camera": (-20, 10), "Xenon tank": (40, 0)}
    home = problem.baseline
    moved = {name: replace(home[name], x=home[name].x + x, y=home[name].y + y) for name, (x, y) in moves.items()}
    return check(problem, home | moved)


@pytest.mark.parametrize("make", [nudged_satellite, lambda: shaken_result(3)], ids=["legal", "illegal"])
def test_every_number_matches_check(make, flatsat, show, tmp_path):
    result, saved = make(), tmp_path / "result.json"
    save_result(result, saved)

    def checked(layout):
        placements = [{"name": name, **vars(placement)} for name, placement in layout.items()]
        (tmp_path / "layout.json").write_text(json.dumps({"placements": placements}))
        return json.loads(flatsat("check", saved, "--layout", tmp_path / "layout.json", "--json")[1])

    status, printed, _ = flatsat("check", saved, "--json")
    after, before = json.loads(printed), checked(result.problem.baseline)
    assert flatsat("report", saved)[0] == status == (make is not nudged_satellite)
    page = show(tmp_path / "report.html")

    assert (page.text_content("#verdict") == "legal") == after["feasible"]
    assert_shown(map(page.text_content, ("#score", "#baseline-score")), (after["score"], before["score"]), 5e-5)
    assert page.locator("#violations li").all_text_contents() == [v["message"] for v in after["violations"]]
    for row, name in zip(table(page, "#objectives"), result.problem.objectives, strict=True):
        was, now, weight = before["objectives"][name], after["objectives"][name], result.problem.weights.get(name, 0)
        assert row[:2] == [OBJECTIVES[name].label, OBJECTIVES[name].unit]
        assert_significant(
            [row[2], row[3] or "0", *row[4:6]], [weight, after["scales"][name] if weight else 0, was, now]
        )
        assert_shown([row[6].rstrip("%")], [100 * (now / was - 1) if was else 0], 0.05)
    for selector, key in (("#pipes", "pipe_loads"), ("#regions", "region_loads")):
        assert_shown([row[1] for row in table(page, selector)], before[key])
        assert_shown([row[2] for row in table(page, selector)], after[key])
    assert len(after["region_loads"]) == 10
    for row, pipe, watts in zip(table(page, "#pipes"), result.problem.heat_pipes, after["pipe_loads"], strict=True):
        assert_shown([row[3], row[4].rstrip("%")], [pipe.capacity, 100 * watts / pipe.capacity], 0.5)
    for row, data in zip(table(page, "#balance"), (before, after), strict=True):
        assert_shown(row[1:], [data["mass"], *data["centre_of_mass"]])

    tensor = np.array(after["inertia_tensor"])
    assert_significant([text for row in table(page, "#tensor") for text in row[1:]], tensor.flat)
    assert_significant([row[1] for row in table(page, "#axes")], np.linalg.eigvalsh(tensor))
    for moment, *axis in (map(float, row[1:]) for row in table(page, "#axes")):
        assert tensor @ axis == pytest.approx(moment * np.array(axis), abs=2e-4 * tensor.trace())
        assert np.linalg.norm(axis) == pytest.approx(1, abs=1e-3)

    rules, limits = table(page, "#rules"), table(page, "#limits")
    shown = {message: margin for margin, _, _, message in rules + limits}
    assert len(rules + limits) == len(result.findings)
    assert_shown([shown[f.message] for f in result.findings], [f.margin for f in result.findings], 0.05)
    assert_shown([shown[v["message"]] for v in after["violations"]], [-v["amount"] for v in after["violations"]], 0.05)
    for rows in (rules, limits):
        assert [float(row[0]) for row in rows] == sorted(float(row[0]) for row in rows)

    changes = table(page, "#changes")
    assert {row[0] for row in changes} == {n for n, at in result.layout.items() if at != result.problem.baseline[n]}
    for name, _, _, worth, blockers in changes:
        undone = checked({**result.layout, name: result.problem.baseline[name]})
        assert_shown([worth], [undone["score"] - after["score"]], 5e-5)
        assert not after["feasible"] or (blockers == "Nothing") == undone["feasible"]


def test_pointing_at_a_component_gives_its_details_and_its_arrow(reported):
    page = reported(nudged_satellite())
    gyro, camera = (page.locator(".component", has_text=name).last for name in ("Gyro", "Camera"))
    arrows = [
        page.locator(f'.move[data-component="{part.get_attribute("data-component")}"]') for part in (gyro, camera)
    ]
    assert [arrow.is_visible() for arrow in arrows] == [True, True]
    page.uncheck("#arrows")
    gyro.hover()
    assert [arrow.is_visible() for arrow in arrows] == [True, False]
    details = page.locator(".component:hover title").text_content()
    assert re.search(
        r"^Gyro\n.* kg, .* W\nbay-south \(1750, 520\) 0°\n.*\nFrom .*\(1720, 560\).*\nMoved 50 mm", details
    )


def test_the_search_is_recorded(reported):
    result = shaken_result(7)
    page = reported(result)
    settings = dict(table(page, "#settings"))
    assert settings.items() >= {"Seed": "7", "Crossover": "0.7", "Version": result.run.version}.items()
    points = [tuple(map(float, p.split(","))) for p in page.get_attribute("#convergence polyline", "points").split()]
    (x0, y0), (x1, y1), (x2, y2) = points[1::2]
    assert ((x1 - x0) / (x2 - x0), (y1 - y0) / (y2 - y0)) == pytest.approx((4 / 9, 0.1 / 0.15), abs=1e-3)
    assert y2 > y0


def test_names_stay_text(reported):
    name = '</title></style></svg><script>alert(1)</script><img src="x"> & {{ 7*7 }} 电池'
    pipes = (HeatPipe(name, "main", (0, 300), (1000, 300), 10, 1.0),)
    problem = plate_problem(component_at(name, 200, 300, size=(400, 300, 10), power=2), name=name, heat_pipes=pipes)
    page = reported(check(problem, {name: Placement("front", 600, 300)}))
    assert page.locator("script, img").count() == 0
    assert page.text_content("h1") == table(page, "#changes")[0][0] == table(page, "#pipes")[0][0] == name


@pytest.mark.parametrize(
    ("placed", "plans", "sentence"),
    [("", 2, "no baseline"), ("A", 4, "baseline is partial"), ("AB", 2, "This layout is the baseline")],
)
def test_nothing_is_compared_with_a_missing_partial_or_identical_baseline(placed, plans, sentence, reported):
    layout = {"A": Placement("front", 200, 300), "B": Placement("rear", 500, 300)}
    problem = plate_problem(component_at("A"), component_at("B")).with_baseline({name: layout[name] for name in placed})
    page = reported(check(problem, layout))
    assert sentence in page.inner_text("#objectives")
    assert page.locator("figure").count() == plans
    assert page.locator("#baseline-score").count() == 0


def test_a_problem_with_nothing_placed_is_reported_as_illegal(reported):
    page = reported(check(plate_problem(component_at("A"), component_at("B"))))
    assert page.text_content("#verdict") == "illegal (2 not placed)"


def test_it_prints_within_the_width_of_a4(reported):
    page = reported(nudged_satellite())
    assert 4 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 10
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 688, "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth") <= 688
    assert not page.is_visible("nav")


def test_out_is_a_folder_or_an_html_file_and_bad_input_exits_2(flatsat, tmp_path):
    template = bundled("templates") / "flatsat-32.toml"
    assert flatsat("report", template, "--out", tmp_path / "new")[0] == 0
    assert flatsat("report", template, "--out", tmp_path / "review.html")[0] == 0
    assert (tmp_path / "new" / "report.html").read_bytes() == (tmp_path / "review.html").read_bytes()
    status, _, errors = flatsat("report", tmp_path / "absent.json")
    assert (status, "absent.json" in errors) == (2, True)


def test_the_launch_stack_and_what_blocks_a_view_are_reported(reported):
    problem = load(Path(__file__).parents[3] / "benchmarks" / "engineered-32.toml").without_temperatures()
    turned = replace(problem.baseline["Star tracker 1"], angle=60)
    page = reported(check(problem, problem.baseline | {"Star tracker 1": turned}))
    assert ["pitch 310 mm" in text for text in page.locator("#stack figcaption").all_text_contents()] == [True, True]
    blocked = page.locator("polygon.field_of_view", has_text="Violation")
    assert "into the field of view of Star tracker 1" in blocked.text_content()
    assert {"Field of view", "Principal axes"} <= {row[2] for row in table(page, "#rules")}


def test_temperatures_are_listed_tightest_first_beside_their_maps(reported):
    limits = {"<b>warm</b>": 90, "tight": 10, "free": None}
    components = (
        component_at(n, 200 + 300 * k, 300, power=20, max_temperature=limits[n]) for k, n in enumerate(limits)
    )
    problem = heated(*components, heat_pipes=(HeatPipe("P", "main", (50, 300), (950, 300), 20),))
    result = check(problem, problem.baseline | {"free": Placement("front", 800, 100)})
    page, found = reported(result), result.temperatures
    rows = table(page, "#temperature-margins")
    assert [row[0] for row in rows] == ["tight", "<b>warm</b>", "free"]
    assert_shown([row[2] for row in rows], [found.components[row[0]] for row in rows], 0.051)
    assert_shown(
        [rows[0][4], table(page, "#transport")[0][3]], [found.margins(problem)["tight"], found.transport["P"]], 0.051
    )
    assert page.locator("#temperatures image").count() == 1 + 2 * 2
