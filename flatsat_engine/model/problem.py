"""What is to be placed, where it may go, and what counts as better."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

from flatsat_engine.model.inserts import DrilledHole, Inserts, InsertType, type_for
from flatsat_engine.model.manufacture import Drawing, Tolerances
from flatsat_engine.model.registry import OBJECTIVES, Rule
from flatsat_engine.model.structure import Frame, HeatPipe, Module, Obstacle, Panel, Patch, Radiator, Vector
from flatsat_engine.model.waiver import Waiver

TOLERANCE = 1e-6
SIDES = {"+x": (1.0, 0.0), "-x": (-1.0, 0.0), "+y": (0.0, 1.0), "-y": (0.0, -1.0)}


@dataclass(frozen=True)
class Placement:
    """The centre of a footprint, and its turn anticlockwise about +Z."""

    module: str
    x: float
    y: float
    angle: float = 0.0


Layout = Mapping[str, Placement]
"""Placements by component name. Components that are not placed are left out."""


@dataclass(frozen=True)
class Hole:
    """A mounting hole, from the footprint's centre in the component's own frame."""

    x: float
    y: float
    diameter: float


@dataclass(frozen=True)
class Rectangle:
    """A foot or an access zone, from the footprint's centre in the component's own frame."""

    x: float
    y: float
    length: float
    width: float


@dataclass(frozen=True)
class Protrusion(Rectangle):
    """The box round something that reaches `depth` mm below a component's base, such as a screw or a baffle."""

    depth: float


@dataclass(frozen=True)
class Component:
    """A piece of equipment, as a box `standoff` mm above its floor.

    `angles` of None allows any angle, and `modules` of None every module. With no `feet` it stands on its whole
    footprint. `sole` is the flat base of its model, through which its heat passes. `access` has the depth that is kept
    free at each of its own SIDES.

    `gap` is how far above its seat it was modelled at its baseline placement, and is negative if it is sunk. `grip` is
    the thickness of panel that its nuts clamp. `misfits` has a message for each place where the parts that it is made
    of do not fit together. `insert` names the types of insert that its holes take, if the usual ones will not do.
    """

    name: str
    size: Vector
    mass: float
    power: float = 0.0
    clearance: float | None = None
    angles: tuple[float, ...] | None = (0.0, 90.0)
    modules: tuple[str, ...] | None = None
    fixed: bool = False
    max_move: float | None = None
    placement: Placement | None = None
    cog: Vector = (0.0, 0.0, 0.0)
    holes: tuple[Hole, ...] = ()
    model: Path | None = None
    model_frame: Frame | None = None
    feet: tuple[Rectangle, ...] = ()
    standoff: float = 0.0
    access: tuple[tuple[str, float], ...] = ()
    connector: Vector = (0.0, 0.0, 0.0)
    contact: float | None = None
    emissivity: float = 0.0
    max_temperature: float | None = None
    gap: float = 0.0
    protrusions: tuple[Protrusion, ...] = ()
    grip: float | None = None
    misfits: tuple[str, ...] = ()
    sole: tuple[Patch, ...] = ()
    insert: tuple[str, ...] = ()

    @property
    def rise(self) -> float:
        """The height of its top above its floor."""
        return self.standoff + self.gap + self.size[2]

    @property
    def depth(self) -> float:
        """How far it reaches below its base."""
        return max((protrusion.depth for protrusion in self.protrusions), default=0.0)

    @property
    def access_zones(self) -> dict[str, Rectangle]:
        zones, (length, width, _) = {}, self.size
        for side, depth in (entry for entry in self.access if entry[1] > 0):
            along, across = SIDES[side]
            x, y = along * (length + depth) / 2, across * (width + depth) / 2
            zones[side] = Rectangle(x, y, depth if along else length, depth if across else width)
        return zones

    def may_use(self, module: Module) -> bool:
        return self.modules is None or any(name in self.modules for name in (module.name, *module.tags))


@dataclass(frozen=True)
class Connection:
    source: str
    target: str
    weight: float = 1.0


@dataclass(frozen=True)
class Thermal:
    regions: int = 10
    coverage: float = 1.0
    min_contact: float = 0.0
    margin: float = 0.0
    contact: float | None = None
    pipe_coupling: float | None = None
    uncertainty: float = 0.0


@dataclass(frozen=True)
class Stack:
    """The launch stack. `clearance` is kept between each satellite and the next."""

    clearance: float = 0.0


@dataclass(frozen=True)
class Problem:
    name: str
    panels: tuple[Panel, ...]
    modules: tuple[Module, ...]
    components: tuple[Component, ...]
    weights: Mapping[str, float]
    heat_pipes: tuple[HeatPipe, ...] = ()
    connections: tuple[Connection, ...] = ()
    rules: tuple[Rule, ...] = ()
    scales: Mapping[str, float] = field(default_factory=dict)
    clearance: float = 0.0
    max_move: float | None = None
    allow_tradeoffs: bool = False
    grid: float = 0.1
    thermal: Thermal = Thermal()
    inserts: Inserts = field(default_factory=Inserts)
    drawing: Drawing = field(default_factory=Drawing)
    obstacles: tuple[Obstacle, ...] = ()
    document_frame: Frame | None = None
    stack: Stack = Stack()
    radiators: tuple[Radiator, ...] = ()
    max_changes: int | None = None
    waivers: tuple[Waiver, ...] = ()
    insert_types: tuple[InsertType, ...] = ()
    tolerances: Tolerances = field(default_factory=Tolerances)
    drilled: tuple[DrilledHole, ...] = ()

    @cached_property
    def panel(self) -> Mapping[str, Panel]:
        return {panel.name: panel for panel in self.panels}

    @cached_property
    def module(self) -> Mapping[str, Module]:
        return {module.name: module for module in self.modules}

    @cached_property
    def module_number(self) -> Mapping[str, int]:
        return {name: number for number, name in enumerate(self.module)}

    @cached_property
    def component(self) -> Mapping[str, Component]:
        return {component.name: component for component in self.components}

    @cached_property
    def cooled_panels(self) -> Mapping[str, Panel]:
        """The panels that have a radiator, by name. Only these have temperatures."""
        named = {radiator.panel for radiator in self.radiators}
        return {panel.name: panel for panel in self.panels if panel.name in named}

    @property
    def objectives(self) -> list[str]:
        """Names of the objectives that apply to this problem."""
        return [name for name, objective in OBJECTIVES.items() if self.radiators or not objective.needs_temperatures]

    @property
    def structure(self) -> list[Panel | Obstacle]:
        return [*self.panels, *self.obstacles]

    @cached_property
    def baseline(self) -> Layout:
        """The engineer's manual design. It may be empty, partial or illegal."""
        return {component.name: component.placement for component in self.components if component.placement}

    @cached_property
    def extent(self) -> tuple[float, float, float, float]:
        """The bounds of all the panels in plan: left, bottom, right and top."""
        xs, ys = zip(*(point for panel in self.panels for point in panel.outline.points()), strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    def clearance_of(self, component: Component) -> float:
        return self.clearance if component.clearance is None else component.clearance

    @cached_property
    def _insert_by_hole(self) -> dict[tuple[float, tuple[str, ...]], InsertType]:
        return {}

    def insert_for(self, component: Component, hole: Hole) -> InsertType:
        """The type of the insert under a hole. If none fits, it is a type with no name and the size in `inserts`."""
        if (key := (hole.diameter, component.insert)) not in self._insert_by_hole:
            plain = InsertType("", max(self.inserts.diameter or 0.0, hole.diameter), depth=self.inserts.depth)
            self._insert_by_hole[key] = type_for(hole.diameter, self.insert_types, component.insert) or plain
        return self._insert_by_hole[key]

    def contact_of(self, component: Component) -> float:
        return component.contact or self.thermal.contact or 0.0

    def coupling_of(self, pipe: HeatPipe) -> float:
        return pipe.coupling or self.thermal.pipe_coupling or 0.0

    def can_cool(self, component: Component, panel: str) -> bool:
        """Whether the component may stand on this panel: it needs no temperature, or the panel has a radiator."""
        needs_one = component.power > 0 or component.max_temperature is not None
        return not (self.radiators and needs_one) or panel in self.cooled_panels

    def max_move_of(self, component: Component) -> float | None:
        """How far a component may move, or None if it has no limit or no baseline placement."""
        if component.placement is None:
            return None
        return self.max_move if component.max_move is None else component.max_move

    def surface_z(self, module: Module) -> float:
        return self.panel[module.panel].surface_z(module.side, module.offset)

    def subjects(self, rule: Rule) -> tuple[str, ...]:
        return tuple(self.component) if rule.components is None else rule.components

    def pairs(self, rule: Rule, only: str | None = None) -> list[tuple[str, str]]:
        """Each pair of names that a distance rule applies to, once. `only` keeps the pairs of one component."""
        subjects = self.subjects(rule)
        if only is None:
            across = [*product(subjects, rule.others)]
        else:
            across = [(only, name) for name in rule.others] if only in subjects else []
            if only in rule.others:
                across += [(only, name) for name in subjects]
        unique: dict[frozenset[str], tuple[str, str]] = {}
        for first, second in across:
            if first != second:
                unique.setdefault(frozenset((first, second)), (first, second))
        return list(unique.values())

    def without_temperatures(self) -> "Problem":
        """A copy without the thermal model, which is much quicker to judge."""
        weights = {name: weight for name, weight in self.weights.items() if not OBJECTIVES[name].needs_temperatures}
        return replace(self, radiators=(), weights=weights)

    def with_components(self, names: Collection[str], **changes: Any) -> "Problem":
        components = tuple(replace(c, **changes) if c.name in names else c for c in self.components)
        return replace(self, components=components) if names else self

    def seated(self) -> "Problem":
        """A copy in which the `gap` under each component that is not fixed is closed."""
        return self.with_components({c.name for c in self.components if c.gap and not c.fixed}, gap=0.0)

    def with_baseline(self, layout: Layout) -> "Problem":
        return replace(self, components=tuple(replace(c, placement=layout.get(c.name)) for c in self.components))
