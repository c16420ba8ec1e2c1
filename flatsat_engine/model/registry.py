"""The objectives and rule kinds. File checks, the command line, the report and the workbench's forms read this."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Objective:
    name: str
    label: str
    unit: str
    meaning: str


@dataclass(frozen=True)
class RuleKind:
    name: str
    label: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    meaning: str


# The compiled cost function holds its objectives in this order.
OBJECTIVES = {
    objective.name: objective
    for objective in (
        Objective("inertia", "Inertia", "kg·m²", "Ixx + Iyy + Izz about the centre of mass"),
        Objective("volume", "Volume", "m³", "Each module's area times its tallest component, summed"),
        Objective("off_pipe_power", "Power off pipes", "W", "Power of the components that are on no heat pipe"),
        Objective("pipe_spread", "Pipe load spread", "W", "Standard deviation of the heat pipes' loads"),
        Objective("region_spread", "Region load spread", "W", "Standard deviation of power over equal strips along X"),
        Objective("pipe_peak", "Peak pipe load", "W", "Each panel's highest pipe load, summed"),
        Objective("thickness", "Thickness", "mm", "The satellite's extent in Z, which sets the launch stack's pitch"),
        Objective("harness", "Harness length", "m", "Weighted Manhattan distance between connected components"),
    )
}

_PAIRS = ("components", "others", "distance")
RULES = {
    kind.name: kind
    for kind in (
        RuleKind("min_distance", "Keep apart", _PAIRS, ("measure",), "Each pair across the lists is at least this far"),
        RuleKind("max_distance", "Keep close", _PAIRS, ("measure",), "Each pair across the lists is at most this far"),
        RuleKind("inside", "Inside an outline", ("components", "outline"), (), "The footprint lies in the outline"),
        RuleKind("at_edge", "At the edge", ("components", "distance"), (), "The footprint is near its panel's rim"),
        RuleKind(
            "clear_path",
            "Clear path",
            ("components", "direction"),
            ("half_angle",),
            "No other footprint on the face enters the plume or field of view",
        ),
        RuleKind("on_heat_pipe", "On a heat pipe", (), ("components",), "Each is on at least one heat pipe"),
        RuleKind(
            "centre_of_mass",
            "Centre of mass",
            ("tolerance",),
            ("x", "y", "z"),
            "The satellite's centre of mass is within the tolerance on each given axis",
        ),
    )
}
