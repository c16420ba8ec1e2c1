"""A connector or a field of view, from a face of a component's part."""

from dataclasses import dataclass
from typing import Any

from flatsat_workbench.common import Document, DocumentObject, WorkbenchError, tr
from flatsat_workbench.document import equipment
from flatsat_workbench.document.components import mounting
from flatsat_workbench.document.components.measured import Component
from flatsat_workbench.document.components.own_frame import side_towards
from flatsat_workbench.document.geometry.axes import as_list
from flatsat_workbench.document.geometry.boxes import face_normal
from flatsat_workbench.document.parts.occurrence import Occurrence
from flatsat_workbench.document.storage import records


@dataclass(frozen=True)
class PickedFace:
    """A face of a component. Its centre and its outward normal are in the component's own frame."""

    component: Component
    centre: Any
    normal: Any

    @property
    def name(self) -> str:
        return str(self.component.data["name"])

    @property
    def side(self) -> str | None:
        return side_towards(self.normal)


def pick(document: Document, face: Occurrence) -> PickedFace:
    component = mounting.component_of(mounting.components_at(document, [face])[0])
    shape = face.shape().Faces[0] if face.element.startswith("Face") else None
    if shape is None or (normal := face_normal(shape)) is None:
        raise WorkbenchError(tr("Select a flat face of {item}.", item=component.data["name"]))
    into_own = component.pose().inverse()
    return PickedFace(component, into_own.multVec(shape.CenterOfMass), into_own.Rotation.multVec(normal))


def set_connector(document: Document, face: PickedFace, access: float | None) -> None:
    """Put the component's connector at the centre of the face.

    `access` is the depth to keep free at that side: 0 removes the access zone, and None leaves it unchanged.
    """
    zones = dict(face.component.data.get("access", {}))
    if face.side and access is not None:
        zones[face.side] = access
    elif access:
        raise WorkbenchError(tr("An access zone lies beside {item}, not on its top or its base.", item=face.name))
    keys = {"connector": as_list(face.centre), "access": {side: mm for side, mm in zones.items() if mm} or None}
    equipment.update_components(document, {face.name: keys})


def add_field_of_view(document: Document, face: PickedFace, half_angle: float) -> DocumentObject:
    if not 0.01 <= half_angle < 90:
        raise WorkbenchError(tr("The half angle must be above 0° and below 90°."))
    cone = {"axis": as_list(face.normal), "half_angle": half_angle, "origin": as_list(face.centre)}
    return equipment.store_relation(
        document, records.RULE, {"kind": "field_of_view", "components": [face.name], **cone}
    )
