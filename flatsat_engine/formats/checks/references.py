"""Checks of references between entries. They take the raw data, so they run even when other values are wrong."""

from collections.abc import Collection, Iterator
from typing import Any

from flatsat_engine.formats.schema.problem import RuleEntry
from flatsat_engine.inputs.complaints import Complaints, Place, shown, suggestion
from flatsat_engine.model.registry import OBJECTIVES, RULES
from flatsat_engine.model.waiver import WAIVABLE

Data = dict[str, Any]


def entries(data: Data, key: str) -> Iterator[tuple[tuple[str, int], Data]]:
    """Yield the place and the content of each table in the list `data[key]`."""
    if isinstance(data.get(key), list):
        yield from (((key, index), item) for index, item in enumerate(data[key]) if isinstance(item, dict))


def _texts(value: Any) -> list[str]:
    return [item for item in (value if isinstance(value, list) else [value]) if isinstance(item, str)]


def unique_names(data: Data, key: str, complaints: Complaints) -> dict[str, int]:
    first: dict[str, int] = {}
    for place, item in entries(data, key):
        if isinstance(name := item.get("name"), str) and first.setdefault(name, place[1]) != place[1]:
            complaints.error(
                place, f"duplicate name, in entries {first[name] + 1} and {place[1] + 1}; rename or remove one."
            )
    return first


def check_known(value: Any, known: Collection[str], what: str, place: Place, complaints: Complaints) -> None:
    # If no names are known, the list that defines them is wrong, and that has already been reported.
    for name in _texts(value) if known else ():
        if name not in known:
            # Searching thousands of names for each of hundreds of errors would take a minute.
            fix = suggestion(name, known) if len(complaints.errors) * len(known) < 50_000 else "correct the name."
            complaints.error(place, f"unknown {what} {shown(name)}; {fix}")


def check_references(data: Data, complaints: Complaints) -> None:
    panels, modules, components, pipes = (
        unique_names(data, key, complaints) for key in ("panels", "modules", "components", "heat_pipes")
    )
    obstacles = unique_names(data, "obstacles", complaints)
    for name in obstacles.keys() & components.keys():
        complaints.error(("obstacles", obstacles[name]), "has the name of a component; rename one.")
    # An obstacle has a position, so a distance or a cable may be measured to it.
    places = components and components | obstacles
    _check_objectives(data, complaints)
    # Some JSON writers write NaN as null.
    for where, item, key in [((), data, "clearance"), *((*entry, "power") for entry in entries(data, "components"))]:
        if item.get(key, 0) is None:
            complaints.warning((*where, key), "is null, and was read as 0.")
    for place, item in (
        entry for key in ("modules", "heat_pipes", "radiators", "drilled") for entry in entries(data, key)
    ):
        check_known(item.get("panel"), panels, "panel", (*place, "panel"), complaints)
    for place, item in entries(data, "heat_pipes"):
        for inner, bond in entries(item, "bonds"):
            check_known(bond.get("pipe"), pipes, "heat pipe", (*place, *inner, "pipe"), complaints)
    areas = modules | {tag: 0 for _, module in entries(data, "modules") for tag in _texts(module.get("tags"))}
    insert_types = unique_names(data, "insert_types", complaints)
    for place, item in entries(data, "components"):
        check_known(item.get("insert"), insert_types, "insert type", (*place, "insert"), complaints)
        if item.get("insert") and not data.get("insert_types"):
            complaints.error((*place, "insert"), "names an insert type, but none is defined; add insert_types.")
        check_known(item.get("modules"), areas, "module or tag", (*place, "modules"), complaints)
        placement = item.get("placement")
        if isinstance(placement, dict):
            check_known(placement.get("module"), modules, "module", (*place, "placement"), complaints)
        if placement is None and item.get("fixed") is True:
            complaints.error(place, "is fixed but has no placement; add one, or remove fixed.")
    for place, item in entries(data, "connections"):
        for key in ("from", "to"):
            check_known(item.get(key), places, "component", (*place, key), complaints)
        if isinstance(item.get("from"), str) and item["from"] == item.get("to"):
            complaints.error(place, f"joins {shown(item['to'])} to itself; name two components.")
    for place, item in entries(data, "rules"):
        for key in ("components", "others"):
            check_known(
                item.get(key), places if "others" in item else components, "component", (*place, key), complaints
            )
        _check_rule_keys(item, place, complaints)
    for place, item in entries(data, "waivers"):
        check_known(item.get("kind"), (*WAIVABLE, *RULES), "kind", (*place, "kind"), complaints)
        check_known(item.get("components"), places, "component", (*place, "components"), complaints)


def _check_objectives(data: Data, complaints: Complaints) -> None:
    for key in ("weights", "scales"):
        if isinstance(data.get(key), dict):
            check_known(list(data[key]), OBJECTIVES, "objective", (key,), complaints)
    if isinstance(weights := data.get("weights"), dict) and all(weight == 0 for weight in weights.values()):
        complaints.error(("weights",), "none is above 0; weight at least one objective, such as inertia = 1.")


def _check_rule_keys(rule: Data, place: Place, complaints: Complaints) -> None:
    if not isinstance(name := rule.get("kind"), str):
        return
    if name not in RULES:
        check_known(name, RULES, "kind", place, complaints)
        return
    takes = {key.name: key for key in RULES[name].keys}
    given = [key for key, value in rule.items() if value is not None and key != "kind"]
    for key in takes:
        if takes[key].required and key not in given:
            complaints.error((*place, key), "is missing; add it.")
        elif (least := takes[key].least) and type(rule.get(key)) in (int, float) and 0 <= rule[key] < least:
            complaints.error((*place, key), f"is {shown(rule[key])}; give at least {least:g}.")
    for key in given:
        if key in RuleEntry.model_fields and key not in takes:
            complaints.error(place, f"takes no '{key}'; {suggestion(key, takes)}")
    if "x" in takes and not {"x", "y", "z"} & set(given):
        complaints.error(place, "names no axis; add x, y or z.")
    if (
        "others" in takes
        and len(alone := {*_texts(rule.get("components"))}) == 1
        and alone == {*_texts(rule.get("others"))}
    ):
        complaints.error(place, "pairs a component only with itself; name another in others.")
