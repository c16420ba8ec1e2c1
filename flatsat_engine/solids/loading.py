"""Loading STEP and BREP models. OpenCascade takes seconds to import, so it is imported only when a file needs it."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from io import BytesIO
from pathlib import Path
from typing import Any

from flatsat_engine.disk_cache import remembered
from flatsat_engine.errors import InputError
from flatsat_engine.inputs import limits
from flatsat_engine.inputs.complaints import warn
from flatsat_engine.inputs.reading import BREP_SUFFIX, check_file, read_bytes
from flatsat_engine.model import Component, Frame, Obstacle, Panel, Vector

FROM_A_DOCUMENT = re.compile(r"flatsat-[0-9a-f]{24}\.brep")
"""Matches the shape files that the workbench writes, named by content, to a cache that it clears from time to time."""


def silence_opencascade() -> None:
    """Stop OpenCascade from printing statistics and errors on standard output, which carries the engine's JSON."""
    from OCP.Message import Message

    messenger = Message.DefaultMessenger_s()
    for printer in list(messenger.Printers()):
        messenger.RemovePrinter(printer)


def load_shape(path: Path) -> Any:
    """Return the file's solids and surfaces, in mm. The shape is cached and shared, so modify only copies of it."""
    return _loaded(path)[0]


def is_boxed(path: Path) -> bool:
    """Whether the file is so finely tessellated that its meshes were replaced by their bounding boxes."""
    return _loaded(path)[1]


def digest_of(path: Path) -> str:
    """Return the SHA-256 digest of the file's content."""
    check_file(path, limits.STEP_BYTES)
    status = path.stat()
    return _digest(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=8192)
def _digest(path: Path, _modified: int, _size: int) -> str:
    return hashlib.sha256(read_bytes(path, limits.STEP_BYTES)).hexdigest()


def _loaded(path: Path) -> tuple[Any, bool]:
    check_file(path, limits.STEP_BYTES)
    status = path.stat()
    return _load(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=1024)
def _load(path: Path, _modified: int, _size: int) -> tuple[Any, bool]:
    content = read_bytes(path, limits.STEP_BYTES)
    whole = _read_brep(path, content) if path.suffix.lower() == BREP_SUFFIX else _read_step(path, content)

    from flatsat_engine.solids.shapes import compound, loose_faces_of, solids_of

    pieces, boxed = solids_of(whole) + loose_faces_of(whole), False
    if b"TESSELLATED" in content or b"TRIANGULATED" in content:
        with measuring(path):
            pieces, boxed = _without_meshes(path, solids_of(whole), loose_faces_of(whole))
    with measuring(path):
        pieces = _with_repairs(path, pieces, hashlib.sha256(content).hexdigest())
    if not pieces:
        raise InputError(f"{path}: holds no solid or surface; export the part itself.")
    return pieces[0] if len(pieces) == 1 else compound(pieces), boxed


def _with_repairs(path: Path, pieces: list[Any], digest: str) -> list[Any]:
    from flatsat_engine.solids.repair import is_sound, repaired
    from flatsat_engine.solids.shapes import solids_of

    def find_faulty() -> list[int]:
        return [number for number, piece in enumerate(pieces) if not all(map(is_sound, solids_of(piece)))]

    faulty = set(remembered(("faulty", digest), find_faulty))
    groups = [repaired(piece) if number in faulty else [piece] for number, piece in enumerate(pieces)]
    # The user would not recognize the file name of a document's shape. Any violation names the part instead.
    if any(not solids_of(groups[number][0]) for number in faulty) and not FROM_A_DOCUMENT.fullmatch(path.name):
        warn(f"{path}: has an invalid solid, which is judged and exported as loose surfaces; repair it in CAD.")
    return [each for group in groups for each in group]


def _without_meshes(path: Path, solids: list[Any], faces: list[Any]) -> tuple[list[Any], bool]:
    from flatsat_engine.solids.meshes import box_round, faceted, is_mesh, triangles_of
    from flatsat_engine.solids.shapes import compound

    groups = [*filter(is_mesh, solids), compound(filter(is_mesh, faces))]
    meshes = [triangles for group in groups if len(triangles := triangles_of(group))]
    if boxed := sum(map(len, meshes)) > limits.TRIANGLES:
        warn(
            f"{path}: is tessellated in over {limits.TRIANGLES:,} triangles, so each mesh is replaced by its bounding "
            "box."
        )
    exact = [piece for piece in (*solids, *faces) if not is_mesh(piece)]
    return [*exact, *map(box_round if boxed else faceted, meshes)], boxed


def _read_brep(path: Path, content: bytes) -> Any:
    from OCP.BRep import BRep_Builder
    from OCP.BRepTools import BRepTools
    from OCP.TopoDS import TopoDS_Shape

    damaged, shape = InputError(f"{path}: is not a complete BREP file; export it again."), TopoDS_Shape()
    # OpenCascade never returns from reading a truncated file.
    if b"CASCADE Topology" not in content[:200] or not re.search(rb"\*\s+[-+ie]1 \d+\s*$", content[-200:]):
        raise damaged
    silence_opencascade()
    try:
        BRepTools.Read_s(shape, BytesIO(content), BRep_Builder())
    except Exception as error:  # OpenCascade's exceptions share no narrower base.
        raise damaged from error
    if shape.IsNull():
        raise damaged
    return shape


def _read_step(path: Path, content: bytes) -> Any:
    damaged = InputError(f"{path}: is not a complete STEP file; export it again as STEP AP214 or AP242.")
    if b"ISO-10303-21" not in content[:4096] or b"END-ISO-10303-21" not in content:
        raise damaged

    from OCP.IFSelect import IFSelect_RetDone
    from OCP.STEPControl import STEPControl_Reader

    silence_opencascade()
    reader = STEPControl_Reader()
    try:
        if reader.ReadFile(str(path)) != IFSelect_RetDone or _is_damaged(reader) or not reader.TransferRoots():
            raise damaged
        return reader.OneShape()
    except Exception as error:  # OpenCascade's exceptions share no narrower base.
        raise damaged from error


def _is_damaged(reader: Any) -> bool:
    """Whether the file has errors that OpenCascade skips over, which would leave only some of the part."""
    model = reader.StepModel()
    # Faults in names, colours and the like are common and harmless; one in the geometry can crash the transfer.
    return model.GlobalCheck(True).HasFailed() or any(
        model.IsReportEntity(number)
        and model.Check(number, True).HasFailed()
        and model.Value(number).DynamicType().Name().startswith(("StepGeom", "StepShape", "StepData"))
        for number in range(1, model.NbEntities() + 1)
    )


@contextmanager
def measuring(source: object) -> Iterator[None]:
    """Turn OpenCascade's exceptions, which share no base but Exception, into an InputError that names `source`."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{source}: its geometry cannot be measured ({error}); heal it and export it again."
        ) from error


@lru_cache(maxsize=1024)
def _tight_box(shape: Any, frame: Frame) -> tuple[Vector, Vector]:
    from flatsat_engine.solids.shapes import moved, tight_bounds

    (x0, y0, z0), (x1, y1, z1) = tight_bounds(moved(shape, frame)).tolist()
    return (x0, y0, z0), (x1, y1, z1)


def model_size(path: Path, frame: Frame | None = None, depth: float = 0.0) -> list[float]:
    """Return the size of a model's bounding box. `depth` is the height of its protrusions, which is subtracted."""
    with measuring(path):
        low, high = remembered(("box", digest_of(path), frame), lambda: _tight_box(load_shape(path), frame or Frame()))
    return [round(top - bottom - less, 4) for bottom, top, less in zip(low, high, (0.0, 0.0, depth), strict=True)]


def component_shape(component: Component) -> Any:
    """Return a component's model in the component's frame.

    Without a `model_frame`, the model is centred on the box in plan and stands on its base.
    """
    from flatsat_engine.solids.shapes import moved

    assert component.model
    shape = load_shape(component.model)
    if component.model_frame:
        return moved(shape, component.model_frame)
    (x0, y0, z0), (x1, y1, _) = _tight_box(shape, Frame())
    return moved(shape, Frame((-(x0 + x1) / 2, -(y0 + y1) / 2, -z0 - component.depth - component.size[2] / 2)))


def structure_shape(item: Panel | Obstacle) -> Any:
    """Return the model of a panel or an obstacle in the satellite's frame."""
    from flatsat_engine.solids.shapes import moved, solids_of

    assert item.model
    shape = load_shape(item.model)
    if isinstance(item, Panel) and item.model_solid:
        if item.model_solid > len(solids := solids_of(shape)):
            raise InputError(f"{item.model}: has no solid {item.model_solid}; correct model_solid of '{item.name}'.")
        shape = solids[item.model_solid - 1]
    return moved(shape, item.model_frame or Frame())
