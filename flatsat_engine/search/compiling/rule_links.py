"""Rules as the kernels read them: their keys in one record, and a link from each component that they bind.

Nothing here knows a kind of rule: its entry in the registry says what to pack.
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
from flatsat_engine.search.compiling.arrays import Pools, Span
from flatsat_engine.search.kernel.memory import codes
from flatsat_engine.search.kernel.memory.problem_records import AXES

CROWD = 32
"""With more partners than this, it is quicker to ask the neighbour index for the near ones."""


@dataclass
class Links:
    """By component, the rows of its links and the numbers of its rules on heat; and the numbers of the satellite's."""

    of_place: dict[str, list[tuple[int, bool, bool, Span, int, float]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    of_heat: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    of_satellite: list[int] = field(default_factory=list)


def pack_rules(problem: Problem, pools: Pools, numbers: Mapping[str, int]) -> Links:
    """`numbers` are the kernels' own for the components, and for the obstacles that rules name."""
    links = Links()
    for number, rule in enumerate(problem.rules):
        if (kind := RULES.get(rule.kind)) is None:
            raise NotImplementedError(f"The search has no compiled counterpart of the rule '{rule.kind}'.")
        row = {"kind": codes.RULE_KIND[rule.kind], "first_limit": codes.FIRST_LIMIT.get(rule.kind, 0)}
        for key in kind.keys:
            row |= _fields(key, getattr(rule, key.name), pools)
        pools.extend("rules", [row])
        if kind.scope is Scope.SATELLITE:
            links.of_satellite.append(number)
        elif kind.scope is Scope.HEAT:
            for name in dict.fromkeys(problem.subjects(rule)):
                links.of_heat[name].append(number)
        else:
            for names, alone, theirs, partners in _parties(problem, rule, kind.scope):
                crowd = partners & problem.component.keys() if kind.reach and len(partners) > CROWD else set()
                listed = pools.indices(sorted(numbers[name] for name in partners - crowd))
                bits = pools.bit_set(numbers[name] for name in crowd) if crowd else 0
                link = number, alone, theirs, listed, bits, getattr(rule, kind.reach) if kind.reach else math.inf
                for name in names:
                    links.of_place[name].append(link)
    return links


def _fields(key: Key, value: Any, pools: Pools) -> dict[str, Any]:
    match key.form:
        case "names":
            return {}
        case "outline":
            return {key.name: pools.area(area_within(value))}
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
    """Groups of components that have one link: its flags `alone` and `theirs`, and its partners."""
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
