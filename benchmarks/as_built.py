"""A built assembly from opening to Apply: the time of each step, with every violation confirmed by FreeCAD itself.

python benchmarks/as_built.py FILE PANEL [PART...]

FILE is a FreeCAD document or a STEP assembly, and the others are labels in it. With no PART, all that is beside the
panel is equipment. The peer is FreeCAD's own booleans and distances. This starts FreeCAD twice with one empty cache:
to define and check the model, and to reopen it.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

CHECKOUT = Path(__file__).resolve().parents[1]
MARK = "> "


def start_freecad(file: str, panel: str, *parts: str) -> None:
    from flatsat_engine.freecad.headless import freecad_environment
    from flatsat_engine.freecad.locating import freecad_command
    from flatsat_engine.search.kernel.jit import make_ready

    make_ready()
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(_kernel_cache(), Path(folder, "flatsat"), ignore=shutil.ignore_patterns("measured"))
        # Beside the original, so that its links to other files hold.
        saved = Path(file).resolve().with_name("flatsat-benchmark.FCStd")
        environment = freecad_environment() | {"FLATSAT_PYTHON": sys.executable}
        environment |= {"XDG_CACHE_HOME": folder, "FREECAD_USER_HOME": folder}
        try:
            for job in ([str(Path(file).resolve()), str(saved), panel, *parts], [str(saved)]):
                environment["FLATSAT_BENCHMARK"] = json.dumps(job)
                command = [*freecad_command(), __file__]
                ended = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, capture_output=True)
                lines = [line for line in ended.stdout.decode(errors="replace").splitlines() if line.startswith(MARK)]
                print("\n".join(line.removeprefix(MARK) for line in lines), flush=True)
                if not lines or "done" not in lines[-1]:
                    sys.exit(ended.stderr.decode(errors="replace")[-2000:])
        finally:
            saved.unlink(missing_ok=True)


def _kernel_cache() -> Path:
    from flatsat_engine.disk_cache import user_cache_folder

    return user_cache_folder() / "flatsat"


def say(text: str) -> None:
    os.write(1, f"\n{MARK}{text}\n".encode())


def timed(title: str, action: Callable[[], Any]) -> Any:
    start = time.perf_counter()
    outcome = action()
    say(f"{title}: {time.perf_counter() - start:.1f} s")
    return outcome


def opened(path: str) -> Any:
    import FreeCAD
    import Import

    if not path.lower().endswith(".fcstd"):
        document: Any = FreeCAD.newDocument("Assembly")
        Import.insert(path, document.Name, merge=False, useLinkGroup=False)  # type: ignore[call-overload]
        return document
    with suppress(OSError):  # FreeCAD 1.1 raises this after it has opened a document with a missing link
        FreeCAD.openDocument(path)
    documents: Any = FreeCAD.listDocuments()
    return next(each for each in documents.values() if each.FileName == path)


class Peer:
    """The document's shapes, in the satellite's frame, measured by FreeCAD alone."""

    def __init__(self, reading: Any) -> None:
        groups = {name: component.parts for name, component in (reading.components | reading.aloft).items()}
        groups = {name: [obstacle.part] for name, obstacle in reading.obstacles.items()} | groups
        self.parts = groups | {name: plate.parts for name, plate in reading.structure.plates.items()}
        self._reading = reading

    def shape(self, name: str) -> Any:
        import Part

        leaves = (leaf.shape() for part in self.parts[name] for leaf in part.leaves())
        return Part.makeCompound([*leaves]).transformed(self._reading.structure.frame.inverse().toMatrix())

    def share_a_volume(self, first: str, second: str) -> bool:
        pairs = ((a, b) for a in self._solids(first) for b in self._solids(second) if a.BoundBox.intersect(b.BoundBox))
        return any(a.common(b).Volume > 1e-3 for a, b in pairs)

    def _solids(self, name: str) -> list[Any]:
        import Part

        shape = self.shape(name)
        if not shape.Solids:
            (shape := shape.copy()).sewShape(0.01)
        return shape.Solids or [*map(Part.Solid, shape.Shells)]

    def are_within(self, first: Any, second: Any, distance: float) -> bool:
        for mine in first.Faces:
            (box := mine.BoundBox).enlarge(distance)
            if any(box.intersect(f.BoundBox) and mine.distToShape(f)[0] < distance for f in second.Faces):
                return True
        return False

    def confirms(self, violation: dict[str, Any]) -> bool | None:
        """None for a kind that is no matter of booleans and distances."""
        from FreeCAD import Vector

        names: list[str] = [*violation["components"], violation["subject"]]
        first, *others = names
        second, needs = others[0] if others else "", re.search(r"needs ([\d.]+) mm", violation["message"])
        needed = float(needs[1]) if needs else 1e-3
        if violation["kind"] == "clash":
            return any(self.share_a_volume(first, other) for other in others[:1] or self._reading.structure.plates)
        if violation["kind"] in ("clearance", "obstacle", "protrusion"):
            return self.are_within(self.shape(first), self.shape(second), needed)
        if violation["kind"] != "wall":
            return None
        from flatsat_workbench.document.geometry.outlines import face_from

        area = next(area for area in self._reading.structure.areas if area.data["name"] == second)
        if "wall or rib" in violation["message"]:
            import Part

            up = 1 if area.data["side"] == "front" else -1
            faces = self.shape(area.data["panel"]).Faces
            heights = ([up * (z - area.surface_z) for z in (f.BoundBox.ZMin, f.BoundBox.ZMax)] for f in faces)
            walls = Part.makeCompound([face for face, ends in zip(faces, heights, strict=True) if max(ends) > 0.01])
            return self.are_within(self.shape(first), walls, needed)
        edges = face_from({key: area.plate.data[key] for key in ("outline", "cutouts")}, -1000).Wires
        return any(self.are_within(self.shape(first), edge.extrude(Vector(0, 0, 2000)), needed) for edge in edges)


def define_and_check(api: Any, path: str, saved: str, panel: str, *labels: str) -> None:
    from flatsat_workbench.document.parts.occurrence import Occurrence
    from flatsat_workbench.document.reading import read_document

    document = opened(path)
    for link in (obj for obj in document.Objects if Occurrence(obj).is_broken):
        link.Visibility = False
    plate = document.getObjectsByLabel(panel)[0]
    parts = [document.getObjectsByLabel(label)[0] for label in labels] or [plate.getParentGeoFeatureGroup()]
    timed("Define the panel", lambda: api.define_panel(document, plate, mass=0.2))
    timed("Define the components", lambda: api.define_components(document, parts, mass=0.05))
    timed("First check, with no clearance", lambda: api.check(document))
    api.set_settings(
        document, clearance=(clearance := timed("Propose a clearance", lambda: api.propose_clearance(document)))
    )
    violations, peer = api.check(document)["violations"], Peer(read_document(document))
    verdicts = timed("FreeCAD's own confirmation", lambda: [*map(peer.confirms, violations)])
    say(f"With {clearance:g} mm: {len(violations)} violations, of which FreeCAD confirms {verdicts.count(True)}")
    for violation, verdict in zip(violations, verdicts, strict=True):
        if not verdict:
            say(f"  {'Not measured' if verdict is None else 'NOT CONFIRMED'}: {violation['message']}")
    api.accept_as_built(document)
    document.saveAs(saved)


def reopen_and_apply(api: Any, path: str) -> None:
    from flatsat_workbench.document.reading import read_document

    document = opened(path)
    say(f"Legal when reopened: {timed('Check after reopening', lambda: api.check(document))['feasible']}")
    before = read_document(document)
    grouping = {name: _relative_places(component) for name, component in before.components.items()}
    result = api.optimize(document, copies=bool(before.held), time_limit=10, seed=1)
    api.apply(document, result, copies=bool(before.held))
    peer = Peer(after := read_document(document))
    moved = [
        name
        for name, c in before.components.items()
        if c.data.get("placement") != after.components[name].data["placement"]
    ]
    panel = peer.shape(next(iter(after.structure.plates)))
    floating = [name for name in moved if not peer.are_within(peer.shape(name), panel, 0.01)]
    torn = [name for name in moved if _relative_places(after.components[name]) != grouping[name]]
    say(
        f"Legal after Apply: {api.check(document)['feasible']}. Moved: {len(moved)}; floating: {floating}; torn: {torn}"
    )


def _relative_places(component: Any) -> list[float]:
    into_own = component.part.placement().inverse()
    return [round(value, 4) + 0.0 for part in component.parts for value in into_own.multiply(part.placement()).Matrix.A]


def measure() -> None:
    sys.path.insert(0, str(CHECKOUT / "freecad_workbench"))
    from flatsat_workbench import api

    job = json.loads(os.environ["FLATSAT_BENCHMARK"])
    try:
        (define_and_check if len(job) > 1 else reopen_and_apply)(api, *job)
        say("done")
    except Exception:
        sys.excepthook(*sys.exc_info())
    os._exit(0)  # FreeCAD would run a script that raises a second time


if "FreeCAD" in sys.modules:
    measure()
elif __name__ == "__main__":
    start_freecad(*sys.argv[1:]) if len(sys.argv) > 2 else sys.exit(__doc__)
