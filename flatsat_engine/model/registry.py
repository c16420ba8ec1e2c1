"""The objectives and the kinds of rule. Files, forms, the report and both evaluators follow from these entries.

Each has a function of its name in the judge and one in the kernels: `objectives.py` and `rules.py` in both folders.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, Literal

from flatsat_engine.model.outline import Outline
from flatsat_engine.model.structure import Vector


@dataclass(frozen=True)
class Objective:
    name: str
    label: str
    unit: str
    meaning: str
    needs: Literal["", "power", "heat_pipes", "connections", "radiators"] = ""
    """What a problem must have for this objective to apply."""

    @property
    def needs_temperatures(self) -> bool:
        return self.needs == "radiators"


OBJECTIVES = {
    objective.name: objective
    for objective in (
        Objective("inertia", "Inertia", "kg·m²", "Ixx + Iyy + Izz about the centre of mass"),
        Objective("volume", "Volume", "m³", "Each module's area times its tallest component, summed"),
        Objective(
            "off_pipe_power", "Power off pipes", "W", "Power of the components that are on no heat pipe", "heat_pipes"
        ),
        Objective("pipe_spread", "Pipe load spread", "W", "Standard deviation of the heat pipes' loads", "heat_pipes"),
        Objective(
            "region_spread", "Region load spread", "W", "Standard deviation of power over equal strips along X", "power"
        ),
        Objective("pipe_peak", "Peak pipe load", "W", "Each panel's highest pipe load, summed", "heat_pipes"),
        Objective("thickness", "Thickness", "mm", "The satellite's extent in Z"),
        Objective(
            "harness", "Harness length", "m", "Weighted Manhattan distance between connected components", "connections"
        ),
        Objective("stack_pitch", "Stack pitch", "mm", "The spacing of these satellites, nested in the launch stack"),
        Objective(
            "hot_spot", "Hot spot", "K", "Falls by 1 K for each 1 K gained in the worst temperature margin", "radiators"
        ),
    )
}


@dataclass(frozen=True)
class Rule:
    """One engineering rule; its kind says which fields it uses. `components` of None is all of them."""

    kind: str
    components: tuple[str, ...] | None = None
    others: tuple[str, ...] = ()
    distance: float = 0.0
    measure: Literal["centres", "gap"] = "centres"
    outline: Outline | None = None
    direction: Literal["+x", "-x", "+y", "-y"] = "+x"
    half_angle: float = 0.0
    x: float | None = None
    y: float | None = None
    z: float | None = None
    tolerance: float = 0.0
    axis: Vector = (0.0, 0.0, 1.0)
    origin: Vector | None = None


class Scope(Enum):
    """What a rule is measured on, which tells the search when to measure it again."""

    EACH = auto()  # each component alone
    HEAT = auto()  # each component, once its heat pipes are known
    PAIRS = auto()  # each pair across `components` and `others`
    AGAINST_ALL = auto()  # each component against every other, and against the structure
    SATELLITE = auto()  # the whole satellite, with up to three findings


@dataclass(frozen=True)
class Key:
    """A field of `Rule`. Its `form` decides how files check it, how dialogs ask for it and how the kernels hold it."""

    name: str
    label: str
    form: Literal["names", "amount", "coordinate", "acute", "choice", "side", "outline", "point", "direction"]
    unit: str = ""
    required: bool = True
    least: float | None = None
    tip: str = ""

    @property
    def optional(self) -> "Key":
        return replace(self, required=False)


@dataclass(frozen=True)
class RuleKind:
    name: str
    label: str
    scope: Scope
    keys: tuple[Key, ...]
    meaning: str
    reach: str | None = None
    """The name of the key, if any, that gives the gap beyond which no pair can violate the rule."""


_COMPONENTS = Key("components", "Components", "names")
_DISTANCE = Key("distance", "Distance", "amount", "mm")
_PAIRS = (_COMPONENTS, Key("others", "Others", "names"), _DISTANCE, Key("measure", "Measure", "choice").optional)
_HALF_ANGLE = Key("half_angle", "Half angle", "acute", "°")

RULES = {
    kind.name: kind
    for kind in (
        RuleKind(
            "min_distance",
            "Keep apart",
            Scope.PAIRS,
            _PAIRS,
            "Each pair across the lists is at least this far apart",
            "distance",
        ),
        RuleKind(
            "max_distance", "Keep close", Scope.PAIRS, _PAIRS, "Each pair across the lists is at most this far apart"
        ),
        RuleKind(
            "inside",
            "Inside an outline",
            Scope.EACH,
            (_COMPONENTS, Key("outline", "Sketch or face", "outline")),
            "The footprint lies in the outline",
        ),
        RuleKind(
            "at_edge", "At the edge", Scope.EACH, (_COMPONENTS, _DISTANCE), "The footprint is near its panel's rim"
        ),
        RuleKind(
            "clear_path",
            "Clear path",
            Scope.AGAINST_ALL,
            (_COMPONENTS, Key("direction", "Direction", "side"), _HALF_ANGLE.optional),
            "No other component, obstacle or panel enters the zone, which widens in plan",
        ),
        RuleKind(
            "on_heat_pipe",
            "On a heat pipe",
            Scope.HEAT,
            (_COMPONENTS.optional,),
            "Each component is on at least one heat pipe",
        ),
        RuleKind(
            "centre_of_mass",
            "Centre of mass",
            Scope.SATELLITE,
            (
                Key("tolerance", "Tolerance", "amount", "mm"),
                *(Key(axis, axis.upper(), "coordinate", "mm").optional for axis in "xyz"),
            ),
            "The satellite's centre of mass is within the tolerance on each given axis",
        ),
        RuleKind(
            "field_of_view",
            "Field of view",
            Scope.AGAINST_ALL,
            (
                _COMPONENTS,
                Key("axis", "Axis", "direction", tip="In the component's own frame, whose base is at −Z."),
                replace(_HALF_ANGLE, least=0.01),
                Key(
                    "origin", "Origin", "point", "mm", tip="From the box centre. Empty: the middle of the top."
                ).optional,
            ),
            "Nothing else is in the infinite cone of a sensor, an antenna or a plume",
        ),
        RuleKind(
            "principal_axes",
            "Principal axes",
            Scope.SATELLITE,
            (Key("tolerance", "Tolerance", "amount", "°"),),
            "The principal axes of inertia are within the tolerance of X, Y and Z",
        ),
    )
}
KEYS = [key for kind in RULES.values() for key in kind.keys]


def counterparts(names: Mapping[str, object], defined: Mapping[str, Any]) -> dict[str, Callable[..., Any]]:
    """Look up the function of each name in a file's `globals()`. A missing one is an error as the file loads."""
    if missing := [name for name in names if not callable(defined.get(name))]:
        raise NotImplementedError(f"{defined['__name__']} has no function for '{missing[0]}' of the registry.")
    return {name: defined[name] for name in names}
