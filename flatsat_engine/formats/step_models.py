"""The one STEP loader. CadQuery takes seconds to import, so that waits until a file needs it."""

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flatsat_engine.errors import InputError
from flatsat_engine.formats import limits
from flatsat_engine.formats.reading import check_file, read_bytes
from flatsat_engine.model.problem import Vector

if TYPE_CHECKING:
    import cadquery


def silence_opencascade() -> None:
    """It prints its statistics and complaints on standard output, which carries our JSON."""
    from OCP.Message import Message

    messenger = Message.DefaultMessenger_s()
    for printer in list(messenger.Printers()):
        messenger.RemovePrinter(printer)


def load_model(path: Path) -> "cadquery.Shape":
    """The file's solids (or its surfaces, if it has none) in mm. The shape is shared: move copies of it only."""
    check_file(path, limits.STEP_BYTES)
    status = path.stat()
    return _load(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=64)
def _load(path: Path, _modified: int, _size: int) -> "cadquery.Shape":
    damaged = InputError(f"{path}: is not a whole STEP file; export it again as STEP AP214 or AP242.")
    content = read_bytes(path, limits.STEP_BYTES)
    if b"ISO-10303-21" not in content[:4096] or b"END-ISO-10303-21" not in content:
        raise damaged

    import cadquery
    from OCP.IFSelect import IFSelect_RetDone
    from OCP.STEPControl import STEPControl_Reader

    silence_opencascade()
    reader = STEPControl_Reader()
    try:
        if reader.ReadFile(str(path)) != IFSelect_RetDone or _is_damaged(reader) or not reader.TransferRoots():
            raise damaged
        whole = cadquery.Shape.cast(reader.OneShape())
    except Exception as error:  # OpenCascade's exceptions share no narrower base.
        raise damaged from error
    bodies = whole.Solids() or whole.Faces()
    if not bodies:
        raise InputError(f"{path}: holds no solid or surface; export the body itself.")
    return bodies[0] if len(bodies) == 1 else cadquery.Compound.makeCompound(bodies)


def _is_damaged(reader: Any) -> bool:
    """OpenCascade reads on past broken syntax and lost entities, and returns what is left of the body."""
    model = reader.StepModel()
    # Faults in names, colours and the like are common and harmless; one in the geometry can crash the transfer.
    return model.GlobalCheck(True).HasFailed() or any(
        model.IsReportEntity(number)
        and model.Check(number, True).HasFailed()
        and model.Value(number).DynamicType().Name().startswith(("StepGeom", "StepShape", "StepData"))
        for number in range(1, model.NbEntities() + 1)
    )


@lru_cache(maxsize=64)
def tight_box(shape: "cadquery.Shape") -> tuple[Vector, Vector]:
    """The least and the greatest corner, from the exact surfaces."""
    from OCP.Bnd import Bnd_Box
    from OCP.BRepBndLib import BRepBndLib

    box = Bnd_Box()
    BRepBndLib.AddOptimal_s(shape.wrapped, box, False, False)
    return box.CornerMin().Coord(), box.CornerMax().Coord()


def model_size(path: Path) -> list[float]:
    model = load_model(path)
    try:
        low, high = tight_box(model)
    except Exception as error:  # OpenCascade's exceptions share no narrower base.
        raise InputError(f"{path}: its geometry cannot be measured ({error}); heal it and export it again.") from error
    return [round(top - bottom, 4) for bottom, top in zip(low, high, strict=True)]
