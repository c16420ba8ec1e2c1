"""Detects which parts move together, from the contacts between them.

The search starts at each new component and follows contacts outwards through the loose parts that it could carry.
Components that reach the same part, or rest on each other, form a stack. A stack in which exactly one component stands
on the panel or the structure moves as one. If several do, the stack's components are pinned.
"""

import math
from dataclasses import dataclass, field
from functools import cache

from flatsat_workbench.common import tr
from flatsat_workbench.document.carried.contacts import TOUCHING, Body, Panels, gap_between
from flatsat_workbench.document.components.measured import Component
from flatsat_workbench.document.components.seats import SLOPPY
from flatsat_workbench.document.parts.occurrence import Occurrence
from flatsat_workbench.document.structure.modules import Structure
from flatsat_workbench.document.structure.strays import Stray
from flatsat_workbench.waiting import keep_alive

_LARGEST_CARRIED = 4.0  # A part with more than this multiple of its carrier's plan area counts as structure.
# A part on the panel with more than this fraction of the carrier's box volume is a neighbour, not a bracket.
_LARGEST_BRACKET = 0.5


@dataclass
class Attachments:
    """The outcome of the search, keyed by component name. A rider's part is listed under its carrier in `carried`."""

    carried: dict[str, list[Occurrence]] = field(default_factory=dict)
    pinned: dict[str, str] = field(default_factory=dict)  # the reason why each is pinned


@dataclass(eq=False)
class _Node:
    component: Component
    bodies: list[Body]  # the component's part, and for an existing component also the parts that it already carries
    is_new: bool
    reached: list[Body] = field(default_factory=list)
    blocked: list[tuple[Body, Body]] = field(default_factory=list)  # contacts with parts that it cannot carry
    joined_to: str = ""  # the name of one component that it is joined to
    anchor: str = ""  # the name of a part of the structure to which it is attached

    @property
    def is_seated(self) -> bool:
        seat = self.component.seat
        return seat is not None and (abs(seat.gap) <= SLOPPY or not self.is_new)


def find_attachments(
    new: list[Component], old: list[Component], loose: list[Stray], structure: Structure
) -> Attachments:
    return _Search(new, old, loose, structure).run()


class _Search:
    def __init__(self, new: list[Component], old: list[Component], loose: list[Stray], structure: Structure) -> None:
        self._frame, self._panels = structure.frame, Panels(structure)
        self._nodes = [
            _Node(component, [Body(part, self._frame) for part in component.parts], is_new)
            for components, is_new in ((new, True), (old, False))
            for component in components
        ]
        self._loose: dict[Body, Stray] = {}
        self._add(loose)
        self._gap, self._is_on_panel = cache(gap_between), cache(self._panels.are_touched_by)

    def _add(self, strays: list[Stray] | tuple[Stray, ...]) -> list[Body]:
        added = {Body(stray.part, self._frame, stray.leaves): stray for stray in strays}
        self._loose |= added
        return list(added)

    def run(self) -> Attachments:
        new = [node for node in self._nodes if node.is_new]
        for node in new:
            self._grow(node, TOUCHING, set())
        # The second pass tolerates a small gap, for parts that no component touches exactly.
        taken = {body for node in new for body in node.reached}
        for node in new:
            self._grow(node, SLOPPY, taken)
            node.anchor = self._anchor_of(node)
        found = Attachments()
        for stack in self._stacks(new):
            self._assign_parts(stack, found)
        return found

    def _grow(self, node: _Node, within: float, taken: set[Body]) -> None:
        waiting = [*node.bodies, *node.reached]
        while waiting:
            body = waiting.pop()
            candidates = [other for other in self._loose if other not in taken and other not in node.reached]
            for other in candidates:
                keep_alive()
                if not self._gap(body, other) <= within or math.isnan(self._gap(node.bodies[0], other)):
                    continue
                if within > TOUCHING and node.is_seated and not other.is_hardware and self._is_on_panel(other):
                    continue
                if self._can_carry(node, other):
                    node.reached.append(other)
                    waiting.append(other)
                elif (members := self._loose[other].members) and not any(other in n.reached for n in self._nodes):
                    del self._loose[other]  # split the container, which may hold the screws as well as the structure
                    candidates += self._add(members)
                else:
                    node.blocked.append((body, other))

    def _can_carry(self, node: _Node, body: Body) -> bool:
        own = node.bodies[0]
        if body.plan_area > _LARGEST_CARRIED * own.plan_area:
            return body.is_hardware
        if body.box_volume <= _LARGEST_BRACKET * own.box_volume or body.is_hardware or not self._is_on_panel(body):
            return True
        return not node.is_seated and body.is_over(own)

    def _anchor_of(self, node: _Node) -> str:
        """Return the label of the structural part that the component is attached to, or "" if there is none.

        A neighbour that it merely touches does not count.
        """
        has_footing = node.is_seated or any(map(self._is_on_panel, node.reached))
        for body, other in node.blocked:
            is_fastened = body.is_hardware and body is not node.bodies[0]
            if not has_footing or (
                self._gap(body, other) <= TOUCHING and (is_fastened or not self._is_on_panel(other))
            ):
                return other.part.label
        return ""

    def _stands(self, node: _Node) -> bool:
        """Whether the component stands on the panel or the structure, directly or through its unshared parts."""
        if node.is_seated or node.anchor or self._is_against_a_panel(node):
            return True
        shared = {body for other in self._nodes if other is not node for body in other.reached}
        return any(
            self._is_on_panel(body) and not self._joins_an_old_one(body) for body in node.reached if body not in shared
        )

    def _is_against_a_panel(self, node: _Node) -> bool:
        return node.is_new and not node.is_seated and self._panels.hold(node.bodies[0])

    def _joins_an_old_one(self, body: Body) -> bool:
        return any(self._touch([body], node.bodies, TOUCHING) for node in self._nodes if not node.is_new)

    def _touch(self, first: list[Body], second: list[Body], within: float) -> bool:
        return any(self._gap(a, b) <= within for a in first for b in second)

    def _are_joined(self, node: _Node, other: _Node, stands: dict[_Node, bool]) -> bool:
        if set(node.reached) & set(other.reached) or self._touch(node.reached, other.bodies, TOUCHING):
            return True
        return not (stands[node] and stands[other]) and self._touch([*node.bodies, *node.reached], other.bodies, SLOPPY)

    def _stacks(self, new: list[_Node]) -> list[dict[_Node, bool]]:
        """Group the joined components into stacks. Each stack maps its members to the result of `_stands`."""
        stands = {node: self._stands(node) for node in self._nodes}
        stack_of = {node: {node} for node in self._nodes}
        for node in new:
            for other in self._nodes:
                keep_alive()
                if other not in stack_of[node] and self._are_joined(node, other, stands):
                    node.joined_to, other.joined_to = other.component.name, node.component.name
                    joined = stack_of[node] | stack_of[other]
                    stack_of |= dict.fromkeys(joined, joined)
        stacks = {id(stack_of[node]): stack_of[node] for node in new}.values()
        return [{node: stands[node] for node in self._nodes if node in stack} for stack in stacks]

    def _assign_parts(self, stack: dict[_Node, bool], found: Attachments) -> None:
        """Add to `found` which parts each member of the stack carries, and which members must be pinned."""
        footings = [node for node, stands in stack.items() if stands]
        reached = list(dict.fromkeys(body for node in stack for body in node.reached))
        if not footings and any(map(self._is_on_panel, reached)):
            footings = [min(stack, key=lambda node: abs(seat.gap) if (seat := node.component.seat) else 1e9)]
        if len(footings) == 1 and all(node.is_new for node in stack if node is not footings[0]):
            riders = [node.component.part for node in stack if node is not footings[0]]
            found.carried[footings[0].component.name] = [*riders, *(body.part for body in reached)]
        else:
            for node in stack:
                shared = {body for other in stack if other is not node for body in other.reached}
                found.carried[node.component.name] = [body.part for body in node.reached if body not in shared]
                if footings:
                    found.pinned[node.component.name] = tr("it is joined to {item}", item=node.joined_to)
        for node in footings:
            if node.anchor:
                found.pinned[node.component.name] = tr("it is attached to {item}", item=node.anchor)
            elif self._is_against_a_panel(node) and not any(map(self._is_on_panel, node.reached)):
                found.pinned[node.component.name] = tr("it is against the panel, but does not stand on a level")
