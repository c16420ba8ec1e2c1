"""Exports that revise earlier ones, and panels that are drilled already."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

from flatsat_engine import InputError, InputWarning, Placement, Settings, as_drilled, check, export, load, optimize
from flatsat_engine.formats.problem import write_problem
from flatsat_engine.model import Inserts, Module
from tests.builders import component_at
from tests.exporters.designs import circles, entities, hole_rows, specified, texts, words_of

pytestmark = pytest.mark.filterwarnings("error::flatsat_engine.InputWarning")


def revised(problem, revision, **placements):
    """A placement of None deletes the component."""
    layout = problem.baseline | {name: at and Placement(*at) for name, at in placements.items()}
    kept = tuple(c for c in problem.components if layout[c.name])
    return replace(problem, components=kept, drawing=replace(problem.drawing, revision=revision)).with_baseline(layout)


def issue(problem, folder, since=None, name="x"):
    export(check(problem), folder, name=name, step=False, since=since)
    rows = (row for path in sorted(folder.glob("*-holes.csv")) for row in hole_rows(path))
    return {row["tag"]: (row["seen_from"], row["satellite_x"], row["satellite_y"]) for row in rows}


def changes_in(folder):
    return hole_rows(next(folder.glob("*-changes.csv")))


def test_added_moved_deleted_and_changed_holes_are_listed_and_marked(tmp_path):
    first = specified()
    before = issue(first, tmp_path / "A")
    second = revised(first, "B", Battery=("front", 300, 100), Antenna=None)
    second = second.with_components({"Radio"}, insert=())
    gyro = component_at("Gyro", 500, 450, holes=first.components[0].holes[:1])
    after = issue(replace(second, components=(gyro, *second.components)), tmp_path / "B", tmp_path / "A", "renamed")
    assert {tag: before[tag] for tag in ("F4", "F5", "F6")}.items() <= after.items()
    listed = [(row["change"], row["tag"], row["earlier_tag"]) for row in changes_in(tmp_path / "B")]
    assert listed == [
        ("added", "F7", ""),
        *(("moved", f"F{7 + n}", f"F{n}") for n in (1, 2, 3)),
        *(("changed", f"F{n}", "") for n in (4, 5, 6)),
        *(("deleted", f"R{n}", "") for n in (1, 2, 3)),
    ]
    assert changes_in(tmp_path / "B")[4]["detail"].startswith("Ø cut was 10; depth was THRU")
    marks = entities(tmp_path / "B" / "renamed-main-front-sheet1.dxf", "*[layer=='REVISION']")
    triangles = [np.mean(mark.get_points("xy"), axis=0) for mark in marks if mark.dxftype() == "LWPOLYLINE"]
    crosses = {tuple(mark.dxf.start.lerp(mark.dxf.end).vec2.round(3)) for mark in marks if mark.dxftype() == "LINE"}
    assert (len(triangles), crosses) == (7, {(160, 80), (240, 80), (170, 120)})
    assert any(math.dist(centre, (460, 430)) < 1e-3 for centre in triangles)
    words = words_of(tmp_path / "B")
    assert "A 2026-01-31 B 2026-01-31 1 hole added, 3 holes moved" in words and "(R2)" in words
    assert circles(tmp_path / "B" / "renamed-main-rear-cut.dxf", "INSERTS") == []


def test_through_many_revisions_a_tag_means_one_position_and_a_hole_that_stays_keeps_it(tmp_path):
    rng, whole = np.random.default_rng(1), specified(heat_pipes=())
    earlier, ever = {}, {}
    for number in range(7):
        spots = {
            c.name: [None, (c.placement.module, 150 + 300 * n, 100), ("rear", 150 + 300 * n, 400)]
            for n, c in enumerate(whole.components)
        }
        chosen = {name: options[rng.integers(name == "Radio", 3)] for name, options in spots.items()}
        now = issue(
            revised(whole, str(number), **chosen),
            tmp_path / str(number),
            tmp_path / str(number - 1) if number else None,
        )
        tag_at = {at: tag for tag, at in earlier.items()}
        for tag, at in now.items():
            assert tag == tag_at[at] if at in tag_at else tag not in ever
        earlier, ever = now, ever | now
    assert len(ever) > 15


def test_a_description_is_not_carried_into_the_next_revision(tmp_path):
    first = specified(drawing=replace(specified().drawing, change="First issue"))
    issue(first, tmp_path / "A")
    issue(revised(first, "B", Battery=None), tmp_path / "B", tmp_path / "A")
    assert "A 2026-01-31 First issue B 2026-01-31 3 holes deleted" in words_of(tmp_path / "B")


def test_changed_geometry_under_the_same_revision_is_warned_of(tmp_path):
    first = specified()
    issue(first, tmp_path / "A")
    issue(first, tmp_path / "same", tmp_path / "A")
    assert changes_in(tmp_path / "same") == []
    wider = replace(first, heat_pipes=(replace(first.heat_pipes[0], width=24),))
    with pytest.warns(InputWarning, match=r"\(Heat pipe HP changed\), but revision A was used for it too"):
        issue(wider, tmp_path / "B", tmp_path / "A")
    with pytest.warns(InputWarning, match="3 holes moved.*give it a new revision"):
        issue(revised(first, "A", Battery=("front", 300, 100)), tmp_path / "A")
    with pytest.warns(InputWarning, match="tagged afresh"):
        issue(revised(first, "B"), tmp_path / "A")


def test_equal_input_gives_equal_bytes_even_when_a_folder_revises_itself(tmp_path):
    second = revised(specified(), "B", Battery=("front", 300, 100))
    for folder in ("A", "own"):
        issue(specified(), tmp_path / folder)
    issue(second, tmp_path / "B", tmp_path / "A")
    for _ in range(2):
        issue(second, tmp_path / "own", tmp_path / "own")
        assert all(path.read_bytes() == (tmp_path / "own" / path.name).read_bytes() for path in tmp_path.glob("B/x*"))


def test_an_export_with_no_record_is_compared_by_its_hole_tables(tmp_path):
    first = specified(insert_types=()).with_components({"Radio"}, insert=())
    before = issue(first, tmp_path / "A")
    (tmp_path / "A" / "x-revision.json").unlink()
    with pytest.warns(InputWarning, match="only its hole tables were compared"):
        after = issue(revised(first, "B", Battery=None), tmp_path / "B", tmp_path / "A", "other")
    assert after == {tag: at for tag, at in before.items() if tag not in ("F1", "F2", "F3")}
    assert [row["change"] for row in changes_in(tmp_path / "B")] == ["deleted"] * 3


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda record, _: record.parent.rename(record.parent.with_name("gone")), "A: is not a folder"),
        (lambda record, _: record.write_text("{"), "x-revision.json: is not valid JSON"),
        (lambda record, _: record.write_text(json.dumps({"holes": [{"x": "a"}]})), "x-revision.json: .*holes"),
        (lambda record, table: (record.unlink(), table.write_text("tag,satellite_x\nF1,a\n")), "line 2 is not a hole"),
        (lambda record, _: [path.unlink() for path in record.parent.glob("x*")], "holds no hole table of panel main"),
        (lambda record, _: record.with_name("y-revision.json").write_text("{}"), "holds the exports of x, y"),
    ],
)
def test_an_unusable_earlier_export_is_refused_and_nothing_is_written(tmp_path, damage, message):
    issue(specified(), tmp_path / "A")
    damage(tmp_path / "A" / "x-revision.json", tmp_path / "A" / "x-main-front-holes.csv")
    with pytest.raises(InputError, match=message):
        issue(specified(), tmp_path / "B", tmp_path / "A", "z")
    assert not (tmp_path / "B").exists()


def test_a_batch_is_compared_design_by_design(tmp_path, flatsat):
    (tmp_path / "in").mkdir()
    for folder, more, shift in (("A", (), 0), ("B", ("--since", tmp_path / "A"), 50)):
        write_problem(specified(), tmp_path / "in" / "still.toml")
        write_problem(
            revised(specified(), folder, Battery=("front", 200 + shift, 100)), tmp_path / "in" / "moving.toml"
        )
        assert flatsat("export", tmp_path / "in", "--dxf", "--out", tmp_path / folder, *more)[0] == 0
    assert [len(changes_in(tmp_path / "B" / name)) for name in ("still", "moving")] == [0, 3]


def test_new_inserts_keep_clear_of_drilled_holes_which_stay_in_the_panel(tmp_path):
    first = specified(inserts=Inserts(to_insert=5))
    built = revised(first, "A", Battery=("front", 120, 60))
    before = issue(built, tmp_path / "A")
    drilled = replace(as_drilled(first, tmp_path / "A"), drawing=replace(first.drawing, revision="B"))
    assert drilled.baseline == built.baseline and check(drilled).feasible
    (violation,) = check(revised(drilled, "B", Battery=("front", 124, 60))).violations
    assert violation.message == "An insert of Battery cuts 16 mm into the drilled hole F3; needs 5 mm"
    (violation,) = check(drilled.with_components({"Radio"}, insert=())).violations
    assert "which has another size, depth or thread" in violation.message

    result = optimize(replace(drilled, max_changes=2), Settings(seed=1, effort=0.05, workers=1))
    assert result.feasible and result.score < 1
    export(result, tmp_path / "B", name="x", step=False, since=tmp_path / "A")
    rows = [row for path in sorted(tmp_path.glob("B/*-holes.csv")) for row in hole_rows(path)]
    old, new = ([row for row in rows if row["drilled"] == answer] for answer in ("yes", "no"))
    assert {row["tag"] for row in old} == before.keys() and new
    for a, b in ((a, b) for a in old for b in new):
        distance = math.dist(*((float(row["satellite_x"]), float(row["satellite_y"])) for row in (a, b)))
        assert distance >= (float(a["potting_diameter"]) + float(b["potting_diameter"])) / 2 + 5 - 1e-3
    assert sum(len(circles(path, "INSERTS")) for path in tmp_path.glob("B/*-cut.dxf")) == len(new)
    assert len(as_drilled(first, tmp_path / "B").drilled) == len(rows)


def test_a_problem_file_names_the_drilled_export_and_a_saved_copy_needs_it_no_more(tmp_path):
    issue(specified(), tmp_path / "A")
    write_problem(specified(), path := tmp_path / "p.toml")
    path.write_text('drilled = "A"\n' + path.read_text("utf-8"), "utf-8")
    problem = load(path)
    write_problem(problem, tmp_path / "copy.json")
    (tmp_path / "A").rename(tmp_path / "gone")
    assert load(tmp_path / "copy.json") == problem and len(problem.drilled) == 9


def two_panels(*names):
    problem = specified()
    other = replace(problem.panels[0], name="upper", z=200.0)
    modules = (*problem.modules, Module("top", "upper", "front", other.outline))
    lid = component_at("Lid", 300, 100, module="top", holes=problem.components[0].holes)
    panels = {"main": problem.panels[0], "upper": other}
    return replace(
        problem, panels=tuple(map(panels.get, names)), modules=modules, components=(*problem.components, lid)
    )


def test_each_of_two_panels_keeps_its_number_and_its_own_changes(tmp_path):
    issue(two_panels("main", "upper"), tmp_path / "A")
    issue(revised(two_panels("upper", "main"), "B", Lid=None), tmp_path / "B", tmp_path / "A")
    words = " ".join(texts(*sorted(tmp_path.glob("B/x-main-front-sheet*.dxf"))))
    assert "N1-1F" in words and "Panel upper: 3 holes deleted" in words and "CHANGES SINCE" not in words


@pytest.mark.parametrize("has_record", [True, False])
def test_drilled_holes_are_not_lost_when_one_of_two_panels_is_renamed(tmp_path, has_record):
    issue(problem := two_panels("main", "upper"), tmp_path)
    if not has_record:
        (tmp_path / "x-revision.json").unlink()
    with pytest.raises(InputError, match="earlier name"):
        as_drilled(replace(problem, panels=(problem.panels[0], replace(problem.panels[1], name="deck"))), tmp_path)


def test_a_rework_lists_only_new_inserts_and_cannot_change_what_is_built(tmp_path):
    issue(first := specified(), tmp_path / "A")
    drilled = revised(as_drilled(first, tmp_path / "A"), "B", Battery=("front", 400, 100))
    renumbered = tuple(replace(kind, part_number=f"NEW-{kind.thread}") for kind in first.insert_types)
    issue(replace(drilled, insert_types=renumbered), tmp_path / "B", tmp_path / "A")
    bill = {row["specification"]: row["quantity"] for row in hole_rows(tmp_path / "B" / "x-main-bom.csv")}
    assert bill == {"N1-1": "1", "NEW-M4": "2", "NEW-M6": "1", "Epoxy": "1"}
    assert {row["change"] for row in changes_in(tmp_path / "B")} == {"added", "spare"}
    with pytest.warns(InputWarning, match=r"drilled already has changed \(Thickness changed"):
        issue(replace(drilled, panels=(replace(first.panels[0], thickness=30),)), tmp_path / "C", tmp_path / "A")
    assert "changes to a panel that is built already" in words_of(tmp_path / "C")
    crossing = replace(first.heat_pipes[0], start=(100, 80), end=(300, 80))
    with pytest.raises(InputError, match="holes F1, F2 of panel 'main' are in heat pipe 'HP'"):
        as_drilled(replace(first, heat_pipes=(crossing,)), tmp_path / "A")
