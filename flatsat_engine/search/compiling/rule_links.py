"""Rules as the kernels read them: each rule's keys in one record, and a link to it from each component that it binds.

Nothing here knows a kind of rule. Its entry in the registry says which keys to copy.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, get_args

from flatsat_engine.analysis.geometry.shapes import area_within
from flatsat_engine.model import SIDES, Problem, Rule
from flatsat_engine.model.pose import cos_sin
from flatsat_engine.model.registry import RULES, Key, Scope
from flatsat_engine.search.compiling.arrays import RowRange, WorldBuilder
from flatsat_engine.search.kernel.memory import codes
from flatsat_engine.search.kernel.memory.problem_records import AXES

MOST_LISTED_PARTNERS = 32
"""With more partners than this, it is quicker to ask the neighbour index for the near ones."""


@dataclass
class Links:
    """The link rows and the numbers of the pipe rules, by component; and the numbers of the rules on the whole
    satellite.
    """

    of_place: dict[str, list[tuple[int, bool, bool, RowRange, int, float]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    of_pipes: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    of_satellite: list[int] = field(default_factory=list)


def compile_rules(problem: Problem, builder: WorldBuilder, numbers: Mapping[str, int]) -> Links:
    """Add the rules to the world. `numbers` gives the kernels' index of each component and of each obstacle that a rule
    names.
    """
    links = Links()
    for number, rule in enumerate(problem.rules):
        if (kind := RULES.get(rule.kind)) is None:
            raise NotImplementedError(f"The search has no compiled counterpart of the rule '{rule.kind}'.")
        row = {"kind": codes.RULE_KIND[rule.kind], "first_limit": codes.FIRST_LIMIT.get(rule.kind, 0)}
        for key in kind.keys:
            row |= _fields(key, getattr(rule, key.name), builder)
        builder.extend("rules", [row])
        if kind.scope is Scope.SATELLITE:
            links.of_satellite.append(number)
        elif kind.scope is Scope.HEAT:
            for name in dict.fromkeys(problem.subjects(rule)):
                links.of_pipes[name].append(number)
        else:
            for names, alone, theirs, partners in _parties(problem, rule, kind.scope):
                indexed = (
                    partners & problem.component.keys()
                    if kind.reach and len(partners) > MOST_LISTED_PARTNERS
                    else set()
                )
                listed = builder.indices(sorted(numbers[name] for name in partners - indexed))
                bits = builder.bit_set(numbers[name] for name in indexed) if indexed else 0
                link = number, alone, theirs, listed, bits, getattr(rule, kind.reach) if kind.reach else math.inf
                for name in names:
                    links.of_place[name].append(link)
    return links


def _fields(key: Key, value: Any, builder: WorldBuilder) -> dict[str, Any]:
    match key.form:
        case "names":
            return {}
        case "outline":
            return {key.name: builder.area(area_within(value))}
        case "choice":
            return {key.name: get_args(Rule.__annotations__[key.name]).index(value)}
        case "side":
            return _vector(key, SIDES[value])
        case "point":
            return _vector(key, value or [math.nan] * 3)
        case "direction":
            return _vector(key, [step / math.hypot(*value) for step in value])
    if key.unit == "°":
        cos, sin = cos_sin(value)
        return {key.name: value, f"{key.name}_cos": cos, f"{key.name}_sin": sin}
    return {key.name: math.nan if value is None else value}


def _vector(key: Key, vector: Iterable[float]) -> dict[str, float]:
    return {f"{key.name}_{axis}": step for axis, step in zip(AXES[key.form], vector, strict=True)}


def _parties(problem: Problem, rule: Rule, scope: Scope) -> Iterator[tuple[set[str], bool, bool, set[str]]]:
    """Yield each group of components that share a link, with the link's flags `alone` and `theirs` and its partners."""
    subjects, others = set(problem.subjects(rule)), set(rule.others)
    if scope is Scope.EACH:
        yield subjects, True, False, set()
    elif scope is Scope.PAIRS:
        yield subjects - others, False, False, others
        yield others - subjects, False, False, subjects
        yield subjects & others, False, False, subjects | others
    else:
        yield subjects, True, False, set(problem.component)
        yield set(problem.component), False, True, subjects
