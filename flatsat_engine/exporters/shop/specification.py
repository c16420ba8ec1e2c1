"""What a panel is made of and what the shop supplies. Whatever the user has not given is OPEN, and never assumed."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from flatsat_engine.analysis.findings import figure
from flatsat_engine.analysis.geometry.bores import is_drilled
from flatsat_engine.analysis.geometry.datums import datums_of
from flatsat_engine.analysis.geometry.shapes import plate
from flatsat_engine.analysis.heat.fem.setting import skin_offset
from flatsat_engine.exporters.shop.package import Package
from flatsat_engine.exporters.shop.profile import profile_of
from flatsat_engine.model import DrilledHole, HeatPipe, InsertType, Panel
from flatsat_engine.names import distinct_names

OPEN = "OPEN"


def is_none(text: str) -> bool:
    """Whether the user wrote that there is to be no such thing."""
    return text.strip().casefold() == "none"


@dataclass(frozen=True)
class InsertGroup:
    """The bores of a panel that take one kind of insert. Those with no type are grouped by the `hole` above them.

    `number` chooses the symbol, and is None if there is no type. `label` is the type's name as part of a layer's name.
    """

    kind: InsertType
    hole: float
    bores: tuple[DrilledHole, ...]
    number: int | None
    label: str
    is_supplied: bool

    @property
    def name(self) -> str:
        return self.kind.name or f"No type, for Ø{figure(self.hole)}"

    @property
    def thread(self) -> str:
        return self.kind.thread or (OPEN if self.is_supplied else "none")

    @property
    def part_number(self) -> str:
        return self.kind.part_number or (OPEN if self.is_supplied else "no insert")


@dataclass(frozen=True)
class Supply:
    """One row of the bill of materials. Only the whole panel has a `mass`."""

    description: str
    specification: str
    size: str
    quantity: int = 1
    mass: float | str = ""


@dataclass(frozen=True)
class Specification:
    package: Package
    panel: Panel

    @property
    def is_solid(self) -> bool:
        """Whether the panel is known to be solid. One that is neither this nor a sandwich is OPEN."""
        return bool(self.panel.construction.material or self.panel.conductivity)

    @cached_property
    def is_rework(self) -> bool:
        """Whether the panel is built already, so that the shop only adds inserts."""
        return any(hole.panel == self.panel.name for hole in self.package.problem.drilled)

    @property
    def drawing_number(self) -> str:
        problem = self.package.problem
        return f"{problem.drawing.number or problem.name}-{self.package.numbers[self.panel.name]}"

    @cached_property
    def over_skins(self) -> float:
        """The thickness over a sandwich's skins, which pads may stand above."""
        return self.panel.thickness + skin_offset(self.panel, "front") + skin_offset(self.panel, "rear")

    @property
    def skin(self) -> str:
        return figure(self.panel.skin) if self.panel.skin else OPEN

    @property
    def core(self) -> str:
        return figure(self.over_skins - 2 * self.panel.skin) if self.panel.skin else OPEN

    @cached_property
    def inserts(self) -> list[InsertGroup]:
        defined = {kind.name: kind for kind in self.package.problem.insert_types}
        found = defaultdict(list)
        for bore in (bore for bore in self.package.holes if bore.panel == self.panel.name):
            found[bore.insert_type, 0.0 if bore.insert else bore.bolt].append(bore)
        # Types keep the problem's order, so that a type has the same symbol on every panel and in every revision.
        names = list(dict.fromkeys((*defined, *(kind.name for kind, _ in found if kind.name))))
        labels, groups = dict(zip(names, distinct_names(names), strict=True)), []
        for (kind, hole), bores in found.items():
            is_supplied = self.panel.is_sandwich or not kind.name or not kind.is_cut_in_the_plate
            number = names.index(kind.name) if kind.name else None
            groups.append(InsertGroup(kind, hole, tuple(bores), number, labels.get(kind.name, ""), is_supplied))
        return sorted(groups, key=lambda group: (math.inf if group.number is None else group.number, group.hole))

    @cached_property
    def group_of(self) -> dict[str, InsertGroup]:
        """The group of each bore, by its tag."""
        return {bore.tag: group for group in self.inserts for bore in group.bores}

    def potting_of(self, group: InsertGroup) -> str:
        return figure(group.kind.potting) if group.kind.potting else OPEN if self.panel.is_sandwich else "-"

    @cached_property
    def pipes(self) -> list[HeatPipe]:
        """The pipes that the shop supplies: those that have a channel or a part number."""
        own = (pipe for pipe in self.package.problem.heat_pipes if pipe.panel == self.panel.name)
        return [pipe for pipe in own if pipe.has_channel_in(self.panel) or pipe.part_number]

    def has_height(self, pipe: HeatPipe) -> bool:
        """Whether the pipe's height is given, or follows from the skins."""
        return bool(pipe.height or (self.panel.skin and not self.panel.levels))

    @cached_property
    def supplies(self) -> list[Supply]:
        left, bottom, right, top = profile_of(self.panel).bounds
        extent, (low, high) = f"{figure(right - left)} × {figure(top - bottom)}", self.panel.z_range
        whole = f"{extent} × {figure(high - low)}"
        name = f"Panel {self.panel.name}, {'reworked' if self.is_rework else 'complete'}"
        rows = [Supply(name, self.drawing_number, whole, 1, self.panel.mass or OPEN)]
        rows += [] if self.is_rework else [*self._materials(extent, whole), *self._pipes()]
        return [row for row in (*rows, *self._inserts()) if row.quantity and not is_none(row.specification)]

    def _materials(self, extent: str, whole: str) -> Iterator[Supply]:
        made, shape = self.panel.construction, plate(self.panel)
        if self.panel.is_sandwich:
            yield Supply("Skin", made.skin_material or OPEN, f"{extent} × {self.skin}", 2)
            yield Supply("Core", made.core or OPEN, f"{extent} × {self.core}")
            yield Supply("Adhesive, skin to core", made.adhesive or OPEN, f"{shape.area / 1e6:.3g} m²", 2)
            yield Supply("Edge closure", made.edge_closure or OPEN, f"{shape.length / 1e3:.3g} m")
        else:
            yield Supply("Plate" if self.is_solid else "Plate or sandwich", made.material or OPEN, whole)
        yield Supply("Finish", made.finish or OPEN, "as needed")

    def _inserts(self) -> Iterator[Supply]:
        for group in (group for group in self.inserts if group.is_supplied):
            depth = "THRU" if group.kind.depth is None else f"× {figure(group.kind.depth)} deep"
            size = f"thread {group.thread}, bore Ø{figure(group.kind.bore)} {depth}"
            description = f"Insert {group.name}" if group.kind.name else f"Insert for a Ø{figure(group.hole)} hole"
            yield Supply(
                description,
                group.part_number,
                size,
                sum(not is_drilled(self.package.problem, bore) for bore in group.bores),
            )
        compound = self.panel.construction.potting_compound
        if self.inserts and (self.panel.is_sandwich or compound):
            yield Supply("Potting compound", compound or OPEN, "as needed")

    def _pipes(self) -> Iterator[Supply]:
        def size(pipe: HeatPipe) -> str:
            length = sum(edge.length for edge in pipe.edges)
            height = figure(pipe.height or pipe.height_in(self.panel)) if self.has_height(pipe) else OPEN
            return f"{figure(round(length, 1))} × {figure(pipe.width)} × {height}"

        # Bent pipes of one length may still differ in shape.
        kinds = Counter((f", bent: {p.name}" if p.path else "", p.part_number or OPEN, size(p)) for p in self.pipes)
        yield from (Supply(f"Heat pipe{bent}", part, size, count) for (bent, part, size), count in kinds.items())

    @cached_property
    def open_items(self) -> list[str]:
        """What the shop must be told before it can build the panel."""
        panel, made, limits = self.panel, self.panel.construction, self.package.problem.tolerances
        typed = [group for group in self.inserts if group.kind.name]
        given: dict[str, object] = {"construction": panel.is_sandwich or self.is_solid}
        if panel.is_sandwich:
            given |= {"skin thickness": panel.skin, "skin material": made.skin_material, "core": made.core}
            given |= {"ribbon direction": made.ribbon is not None, "adhesive": made.adhesive}
            given |= {"edge closure": made.edge_closure, "potting compound": made.potting_compound or not self.inserts}
        elif self.is_solid:
            given["material"] = made.material
        given |= {"finish": made.finish, "panel mass": panel.mass, "insert types": len(typed) == len(self.inserts)}
        given |= {
            "insert threads": all(group.thread != OPEN for group in typed),
            "insert part numbers": all(group.part_number != OPEN for group in typed),
            "potting diameters": all(self.potting_of(group) != OPEN for group in typed),
            "heat pipe part numbers": all(pipe.part_number for pipe in self.pipes),
            "heat pipe heights": all(self.has_height(p) and not p.cuts_skins_of(panel) for p in self.pipes),
            "datums B and C": datums_of(panel).features,
            "position tolerance": limits.position or not self.inserts,
            "pattern tolerance": limits.pattern or not self.inserts,
            "flatness": limits.flatness,
            "general tolerances": limits.general,
        }
        is_rebuilt = any(change.is_structural and change.panel == panel.name for change in self.package.changes)
        given["changes to a panel that is built already"] = not (self.is_rework and is_rebuilt)
        return [label for label, value in given.items() if not value]
