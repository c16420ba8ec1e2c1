import subprocess
import sys
import zipfile

import pytest
from odf.table import TableRow

from flatsat_engine.formats.loading import read_design
from flatsat_engine.formats.outlines import read_outlines
from flatsat_engine.formats.table import read_table
from flatsat_engine.inputs import limits
from tests.formats.samples import (
    FROZEN,
    component,
    draw_plate,
    load,
    ods_cell,
    refusal,
    write_dxf,
    write_ods,
    write_xlsx,
)


def test_the_most_components_are_read_and_one_more_is_refused(tmp_path):
    rows = ["Name,Size,Mass,Power", *(f"U{number},90x90x90,1,1" for number in range(limits.COMPONENTS))]
    (tmp_path / "t.csv").write_text("\n".join(rows))
    assert len(load(tmp_path, components="t.csv").components) == limits.COMPONENTS >= 2000
    (tmp_path / "t.csv").write_text("\n".join([*rows, "More,10x10x10,1,1"]))
    assert "limit of 5,000 components" in refusal(load, tmp_path, components="t.csv")
    assert "at most 5,000" in refusal(load, components=[component(name=str(n)) for n in range(5001)])


@pytest.mark.parametrize(
    ("name", "reader"),
    [("p.toml", read_design), ("t.csv", read_table), ("o.dxf", read_outlines), ("o.step", read_outlines)],
)
def test_a_huge_file_is_refused_unread(tmp_path, name, reader):
    with (tmp_path / name).open("wb") as sparse:
        sparse.truncate(limits.STEP_BYTES + 1)
    assert "MB; the limit is" in refusal(reader, tmp_path / name)


def test_a_small_workbook_that_would_fill_memory_is_refused(tmp_path):
    far = write_xlsx(tmp_path / "far.xlsx", Units=[["Name"]], edit=lambda sheet: sheet.cell(1_000_000, 16_000, "x"))
    row = TableRow(numberrowsrepeated=40_000)
    row.addElement(ods_cell("x", numbercolumnsrepeated=16_000))
    for path in (far, write_ods(tmp_path / "repeated.ods", [row])):
        assert "has more than the limit" in refusal(read_table, path)
    with zipfile.ZipFile(far, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(limits.UNPACKED_WORKBOOK_BYTES))
    assert "unpacks to more than the limit of 50 MB" in refusal(read_table, far)


def test_blocks_that_hold_themselves_or_multiply_are_refused(tmp_path):
    def recursive(space):
        space.doc.blocks.new("a").add_blockref("a", (0, 0))
        space.add_blockref("a", (0, 0))

    def multiplied(space):
        draw_plate(space.doc.blocks.new("a"))
        space.add_blockref("a", (0, 0)).grid(size=(30_000, 30_000), spacing=(1, 1))

    assert "limit of 16 levels" in refusal(read_outlines, write_dxf(tmp_path / "a.dxf", recursive))
    assert "limit of 100,000 entities" in refusal(read_outlines, write_dxf(tmp_path / "a.dxf", multiplied))


def test_too_many_vertices_and_too_many_errors_are_cut_short():
    outline = [[x, x % 2] for x in range(limits.OUTLINE_VERTICES + 1)]
    assert "at most 20,000" in refusal(load, panels=[{"name": "main", "thickness": 9, "outline": outline}])
    arcs = [[x, 0, 1e5] for x in range(1000)]
    assert "limit of 500,000 chords" in refusal(load, panels=[{"name": "main", "thickness": 9, "outline": arcs}])
    errors = refusal(load, components=[component(name=str(n), mass=-1) for n in range(500)]).splitlines()
    assert (len(errors), "more errors" in errors[-1]) == (limits.ERRORS_SHOWN + 1, True)


def test_an_unwritable_folder_is_reported_before_the_search(tmp_path, flatsat, monkeypatch):
    monkeypatch.setattr("flatsat_engine.search.solve.solve", lambda *_, **__: pytest.fail("the search began"))
    (tmp_path / "file").touch()
    status, _, said = flatsat("optimize", FROZEN / "problem.toml", "--out", tmp_path / "file" / "out")
    assert (status, "cannot be written" in said) == (2, True)


WRITE_PAST_A_FULL_DISK = """
import resource, signal, sys, flatsat_engine as engine
result = engine.load_result(sys.argv[1])
signal.signal(signal.SIGXFSZ, getattr(signal, sys.argv[2]))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
try:
    engine.save_result(result, sys.argv[1])
except engine.InputError as error:
    sys.exit(str(error))
"""


@pytest.mark.parametrize(("handling", "message"), [("SIG_IGN", "cannot be written"), ("SIG_DFL", "")])
def test_a_write_that_fails_or_is_killed_half_way_leaves_the_earlier_result(tmp_path, handling, message):
    pytest.importorskip("resource")
    (path := tmp_path / "result.json").write_bytes(earlier := (FROZEN / "result.json").read_bytes())
    run = subprocess.run([sys.executable, "-c", WRITE_PAST_A_FULL_DISK, path, handling], capture_output=True, text=True)
    assert (run.returncode < 0) == (handling == "SIG_DFL")
    assert message in run.stderr
    assert path.read_bytes() == earlier
