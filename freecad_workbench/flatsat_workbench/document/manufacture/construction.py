"""What a panel is made of. The thermal model also says whether it is a sandwich, and the two must agree."""

from flatsat_workbench.common import Data, tr
from flatsat_workbench.document.structure.panels import THERMAL_KEYS, Plate
from flatsat_workbench.engine.session import ask

SANDWICH, SOLID = "sandwich", "solid"
_ONLY_FOR = {SANDWICH: ("skin", "skin_material", "core", "ribbon", "adhesive", "edge_closure"), SOLID: ("material",)}


def built_as(given: Data) -> str | None:
    """Return the kind of panel that the construction in a panel's keys describes, or None if it does not say."""
    construction = given.get("construction", {})
    return next((kind for kind in (SOLID, SANDWICH) if construction.keys() & _ONLY_FOR[kind]), None)


def conducts_as(given: Data) -> str | None:
    """Return the kind of panel that the thermal model describes, or None if it does not say."""
    return SANDWICH if "sandwich" in given else SOLID if "conductivity" in given else None


def with_construction(given: Data, kind: str, construction: Data) -> Data:
    """Return the changes to a panel's keys that set its construction, and clear a thermal model of the other kind."""
    cleared = dict.fromkeys(THERMAL_KEYS) if conducts_as(given) not in (None, kind) else {}
    return cleared | {"construction": construction or None}


def with_thermal_keys(given: Data, thermal: Data) -> Data:
    """Return the changes to a panel's keys that set how it conducts, and clear what that contradicts or repeats."""
    dropped = (*_ONLY_FOR[SOLID], "skin") if conducts_as(thermal) == SANDWICH else _ONLY_FOR[SANDWICH]
    kept = {key: value for key, value in given.get("construction", {}).items() if key not in dropped}
    return dict.fromkeys(THERMAL_KEYS) | thermal | {"construction": kept or None}


def require_buildable(plate: Plate, datums: Data | None) -> None:
    """Raise if the engine refuses the panel's construction, or these datums on it."""
    ask(tr("Checking {item}…", item=plate.data["name"]), "check_panel", panel=plate.data | {"datums": datums})
