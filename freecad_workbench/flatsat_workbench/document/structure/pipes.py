"""Heat pipes, read from the solids, lines and arcs that they were made of; and the bonds between them."""

from dataclasses import replace

from flatsat_workbench.common import Data, Document, DocumentObject, Shape, WorkbenchError, tr
from flatsat_workbench.document.geometry.axes import X, Z
from flatsat_workbench.document.geometry.outlines import path_from
from flatsat_workbench.document.parts.occurrence import Occurrence, locate
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.structure.modules import Structure, in_plan, linked_values, upright_box
from flatsat_workbench.document.structure.panels import SAME_LEVEL, in_frame, is_solid

FOLLOWS_CHAIN = "FollowsChain"
"""The property set on a pipe made from a whole sketch. Such a pipe continues along every connected edge."""
_JOINED = 1e-3  # mm
_COVER = 1.0  # mm over each side of a pipe, where the skins are not known


def read_heat_pipes(document: Document, structure: Structure) -> list[Data]:
    pipes = [read_heat_pipe(record, structure) for record in records.find(document, records.HEAT_PIPE)]
    bent: dict[str, str] = {}
    for pipe in (pipe for pipe in pipes if "path" in pipe):
        if (twin := bent.setdefault(str(sorted(p[:2] for p in pipe["path"])), pipe["name"])) != pipe["name"]:
            text = tr("Heat pipes {item} and {other} are now one line. Delete one.", item=twin, other=pipe["name"])
            raise WorkbenchError(text)
    named = {pipe["name"]: pipe for pipe in pipes}
    for bond in map(linked_values, records.find(document, records.BOND)):
        named[bond["from"]].setdefault("bonds", []).append({"pipe": bond["to"], "conductance": bond["conductance"]})
    return pipes


def read_heat_pipe(record: DocumentObject, structure: Structure) -> Data:
    name, source, frame = records.name_of(record), locate(record), structure.frame
    pipe = {"name": name, **linked_values(record)}
    height_from_solid, plate = pipe.pop("height_from_solid", False), structure.plates[pipe["panel"]]
    if not plate.is_prism and source.object != record:
        pipe["channel"] = False
    if not is_solid(source):
        return pipe | _axis(record, source, structure)
    pose, box = upright_box(source, frame)
    length, width, height = box.size
    along = X
    if width > length and record.TypeId != "Part::Box":
        length, width, along = width, length, Z.cross(X)
    start, end = (pose.multVec(along * (sign * length / 2)) for sign in (-1, 1))
    pipe["width"] = width
    if height_from_solid:
        pipe["height"] = height
    reach = abs(pose.Base.z - plate.data["z"]) + height / 2
    if source.object != record and reach > plate.data["thickness"] / 2 + SAME_LEVEL:
        pipe["channel"] = False  # the pipe sticks out of the panel
    return {**pipe, "start": in_plan(start), "end": in_plan(end)}


def default_height(panel: Data) -> float:
    """The height that the engine gives a pipe that has none: it fills the core."""
    skin = panel.get("sandwich", {}).get("skin") or panel.get("construction", {}).get("skin")
    cover = skin if skin and 2 * skin < panel["thickness"] else min(_COVER, panel["thickness"] / 10)
    return float(panel["thickness"] - 2 * cover)


def _axis(record: DocumentObject, source: Occurrence, structure: Structure) -> Data:
    name, edges = records.name_of(record), in_frame(source, structure.frame).Edges
    if not edges or edges[0].isClosed() or len(chain := chain_through(edges, 0)) < len(edges):
        raise WorkbenchError(tr("Heat pipe {item} is not one line with two ends.", item=name))
    if source.element and getattr(record, FOLLOWS_CHAIN, False):
        edges = in_frame(replace(source, element=""), structure.frame).Edges
        chain = chain_through(edges, int(source.element[4:]) - 1)
    edges = [edges[number] for number in chain]
    heights = [point.z for edge in edges for point in edge.discretize(5)]
    if max(heights) - min(heights) > 1e-3:
        raise WorkbenchError(tr("{item} is not flat and parallel to the panels.", item=name))
    path = path_from(edges)
    return {"start": path[0], "end": path[1]} if [*map(len, path)] == [2, 2] else {"path": path}


def chain_through(edges: list[Shape], first: int) -> list[int]:
    """Return in order the indices of the edges that connect to edge `first`, up to an end or a fork.

    For a closed loop, only `first` is returned.
    """
    ends = [[vertex.Point for vertex in edge.Vertexes] for edge in edges]
    chain = [first]
    for tip in ends[first][::-1] if len(ends[first]) == 2 else ():
        while True:
            meeting = [n for n, own in enumerate(ends) if min(map(tip.distanceToPoint, own)) < _JOINED]
            if len(meeting) != 2:
                break
            following = sum(meeting) - chain[-1]
            if following in chain:
                return [first]
            chain.append(following)
            tip = max(ends[following], key=tip.distanceToPoint)
        chain.reverse()
    return chain


def add_bond(document: Document, first: str, second: str, conductance: float | None) -> DocumentObject | None:
    """Bond two pipes, replacing any existing bond between them. With no conductance, only remove the existing bond."""
    pipes = [records.named(document, records.HEAT_PIPE, name) for name in (first, second)]
    if first == second or len({records.values(pipe).get("panel") for pipe in pipes}) > 1:
        raise WorkbenchError(tr("Choose two different heat pipes in the same panel."))
    for bond in records.find(document, records.BOND):
        if {records.values(bond).get(key) for key in ("from", "to")} == {first, second}:
            document.removeObject(bond.Name)
    if not conductance:
        return None
    record = records.create(document, records.BOND, f"{first} to {second}")
    records.update(record, {"from": pipes[0], "to": pipes[1], "conductance": conductance})
    return record
