"""Rules and connections as a problem file gives them, and what riders add to the component that carries them."""

from typing import Any

from FreeCAD import Placement

from flatsat_workbench.common import Data, Document, DocumentObject, WorkbenchError, tr
from flatsat_workbench.document.components import own_frame
from flatsat_workbench.document.components.measured import Component
from flatsat_workbench.document.geometry.axes import same_place
from flatsat_workbench.document.parts.occurrence import has_geometry, locate
from flatsat_workbench.document.storage import records
from flatsat_workbench.document.structure.modules import linked_values, zone_outlines


def with_riders(carrier: Component, riders: list[Component]) -> Data:
    """Return the carrier's keys that its riders change. Powers are summed, and the strictest of each limit applies."""
    whole, keys = [carrier, *riders], Data()
    for key, strictest in (("power", sum), ("clearance", max), ("max_move", min), ("max_temperature", min)):
        if any(key in rider.data for rider in riders):
            keys[key] = strictest(each.data[key] for each in whole if key in each.data)
    if any(rider.data.get("fixed") for rider in riders):
        keys["fixed"] = True
    for rider in (rider for rider in riders if rider.data.get("access")):
        zones = own_frame.changed(rider.name, "access", rider.data["access"], _change(rider, carrier))
        known: Data = keys.get("access") or carrier.data.get("access", {})
        keys["access"] = known | {side: max(depth, known.get(side, 0)) for side, depth in zones.items()}
    return keys


def read_connections(document: Document, carriers: dict[str, Component]) -> list[Data]:
    """Read the connections. `carriers` maps each rider's name to its carrier, on which the rider's cables end."""
    found = []
    for connection in map(linked_values, records.find(document, records.CONNECTION)):
        ends = {end: carriers[connection[end]].name for end in ("from", "to") if connection.get(end) in carriers}
        if not ends or (connection | ends)["from"] != (connection | ends)["to"]:
            found.append(connection | ends)
    return found


def read_rules(
    record: DocumentObject, frame: Any, components: dict[str, Component], carriers: dict[str, Component]
) -> list[Data]:
    """Read one rule record.

    A field of view is split off as a separate rule for each rider, and for each component whose box has changed since
    the rule was made.
    """
    rule = linked_values(record)
    if has_geometry(record):
        rule["outline"], *others = zone_outlines(locate(record), frame)
        if others:
            raise WorkbenchError(tr("{item} needs a zone with one contour.", item=record.Label))
    if "axis" in rule:
        return _cones(record, rule, components, carriers)
    for name in (name for name in (*rule.get("components", ()), *rule.get("others", ())) if name in carriers):
        how = tr(
            "Name {carrier} in the rule instead, or release {item} from it.", carrier=carriers[name].name, item=name
        )
        text = tr(
            "Rule {rule} names {item}, which another component carries. {how}", rule=record.Label, item=name, how=how
        )
        raise WorkbenchError(text)
    return [rule]


def _cones(
    record: DocumentObject, rule: Data, components: dict[str, Component], carriers: dict[str, Component]
) -> list[Data]:
    anchors, tops, unchanged, changed = own_frame.anchors_of(record), records.recall(record, "Tops"), [], []
    for name in rule.get("components", ()):
        if (owner := components.get(name)) is None:
            unchanged.append(name)
            continue
        whole, key = carriers.get(name, owner), owner.record.Name
        anchor = owner.part.placement().multiply(anchors.get(key, owner.box.placement))
        change = whole.pose().inverse().multiply(anchor)
        is_from_the_top = "origin" not in rule and same_place(Placement(change.Base * 0, change.Rotation), Placement())
        if whole is owner and (is_from_the_top or same_place(change, Placement(), 1e-6)):
            unchanged.append(name)
        else:
            cone = own_frame.cone_in(rule, change, tops.get(key, owner.box.size[2]))
            changed.append(rule | cone | {"components": [whole.name]})
    return [rule | {"components": unchanged}, *changed] if unchanged else changed


def _change(rider: Component, carrier: Component) -> Any:
    return carrier.pose().inverse().multiply(rider.pose())
