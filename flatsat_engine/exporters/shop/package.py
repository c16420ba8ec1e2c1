"""Everything that one export gives to the shop: each bore with its tag, and what has changed since an earlier one."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

from flatsat_engine.analysis.geometry.bores import Drilled, bore_for, drilled_in
from flatsat_engine.analysis.geometry.support import holes_to_drill
from flatsat_engine.exporters.shop.changes import Change, changes_between, features_of, summary_of
from flatsat_engine.formats.issued import Issue, Revision
from flatsat_engine.model import DrilledHole, Problem
from flatsat_engine.model.pose import Box


@dataclass(frozen=True, eq=False)
class Package:
    problem: Problem
    boxes: tuple[Box, ...]
    earlier: Issue | None = None

    @cached_property
    def holes(self) -> tuple[DrilledHole, ...]:
        """Every bore of every panel. A tag stands for one position for ever, so a hole that moves gets a new one."""
        known, last, used, tagged = Drilled(self._known), Counter(self._last_tags), set[tuple[str, str]](), []
        for hole in self._untagged:
            tag = next((each.tag for each in known.at(hole) if (hole.panel, each.tag) not in used), "")
            if not tag:
                last[hole.panel, letter := hole.side[0].upper()] += 1
                tag = f"{letter}{last[hole.panel, letter]}"
            used.add((hole.panel, tag))
            tagged.append(replace(hole, tag=tag))
        return tuple(tagged)

    @property
    def _untagged(self) -> list[DrilledHole]:
        """The layout's bores, then the drilled holes that it leaves spare, which the real panel still has."""
        problem = self.problem
        needed = [bore_for(problem, box, hole) for box in self.boxes for hole in holes_to_drill(problem, box)]
        if not problem.drilled:
            return needed
        fitted = [drilled_in(problem).serving_as(bore) for bore in needed]
        # An insert that is in the panel stays what it is, whatever its type says now.
        bores = [
            replace(old, component=new.component, bolt=new.bolt) if old and old.insert else new
            for new, old in zip(needed, fitted, strict=True)
        ]
        in_use = set(fitted)
        return [*bores, *(replace(hole, component="") for hole in problem.drilled if hole not in in_use)]

    @cached_property
    def _known(self) -> list[DrilledHole]:
        """The holes that have a tag already. Where two claim one tag, the earlier export's hole has it."""
        claims = (*self.problem.drilled, *(self.earlier.holes if self.earlier else ()))
        owners = {(hole.panel, hole.tag): hole for hole in claims if hole.tag[:1] == hole.side[0].upper()}
        return [*reversed(owners.values())]

    @cached_property
    def _last_tags(self) -> dict[tuple[str, str], int]:
        recorded = self.earlier.last_tags if self.earlier else {}
        last = {(panel, letter): number for panel, tags in recorded.items() for letter, number in tags.items()}
        return _highest(self._known, last)

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each panel's part of its drawing number. In a revision a panel keeps it, and a new one gets the next."""
        numbers = dict(self.earlier.numbers) if self.earlier else {}
        for name in self.problem.panel:
            numbers.setdefault(name, max(numbers.values(), default=0) + 1)
        return numbers

    @cached_property
    def _contents(self) -> Issue:
        last_tags: dict[str, dict[str, int]] = {}
        for (panel, letter), number in sorted(_highest(list(self.holes), self._last_tags).items()):
            last_tags.setdefault(panel, {})[letter] = number
        features = {panel.name: features_of(self.problem, panel) for panel in self.problem.panels}
        return Issue(self.holes, features, (), last_tags, {box.name: box.placement for box in self.boxes}, self.numbers)

    def changes_since(self, earlier: Issue) -> list[Change]:
        return changes_between(earlier, self._contents)

    @cached_property
    def changes(self) -> list[Change]:
        return self.changes_since(self.earlier) if self.earlier else []

    @cached_property
    def issue(self) -> Issue:
        drawing, history = self.problem.drawing, self.earlier.revisions if self.earlier else ()
        is_reissued = bool(history) and history[-1].revision == drawing.revision
        summary = summary_of(self.changes, self.problem.panel) if self.earlier else ""
        if is_reissued and not self.changes:
            history, summary = history[:-1], history[-1].change
        # A description that was left as it was is about the earlier revision.
        is_stale = any(each.change == drawing.change for each in history)
        own = Revision(
            drawing.revision, drawing.date, summary if is_stale else drawing.change or summary, drawing.approver
        )
        return replace(self._contents, revisions=(*history, own), since=self.earlier)


def _highest(holes: list[DrilledHole], least: dict[tuple[str, str], int]) -> dict[tuple[str, str], int]:
    highest = dict(least)
    for hole in holes:
        key = hole.panel, hole.tag[0]
        highest[key] = max(highest.get(key, 0), int(hole.tag[1:]))
    return highest
