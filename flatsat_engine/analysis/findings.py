"""A finding is one measurement of a requirement. The functions here help to word its message."""

from dataclasses import dataclass

from flatsat_engine.model import TOLERANCE, Waiver
from flatsat_engine.model.waiver import Identity


@dataclass(frozen=True)
class Finding:
    """`margin` is the distance from a violation, in `unit`. It is negative if the requirement is violated.

    `subject` names what else is involved: a module, a pipe, a panel or an axis. A finding is `on_solids` if the boxes
    violated the requirement, and it was measured again on the real solids.
    """

    kind: str
    components: tuple[str, ...]
    margin: float
    message: str
    unit: str = "mm"
    subject: str = ""
    on_solids: bool = False
    waiver: Waiver | None = None

    @property
    def violated(self) -> bool:
        # The negation makes a margin of NaN count as a violation.
        return not self.margin >= -TOLERANCE and self.waiver is None

    @property
    def identity(self) -> Identity:
        return self.kind, frozenset(self.components), self.subject

    @property
    def with_reason(self) -> str:
        return f"{self.message}. Reason: {self.waiver.reason}" if self.waiver else self.message

    @property
    def amount(self) -> float:
        return max(0.0, -self.margin)


def figure(value: float, limit: float | None = None) -> str:
    """Format a number to three decimals, without trailing zeros.

    Given a `limit`, use one decimal, or as many as are needed to tell the value from the limit.
    """
    decimals = 1 if limit is not None else 3
    if limit is not None and abs(value - limit) > TOLERANCE:
        while decimals < 7 and abs(value - limit) < 10**-decimals:
            decimals += 1
    return f"{round(value, decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def needing(gap: float) -> str:
    """The end of a message, such as "; needs 5 mm". It is empty if no gap is needed."""
    return f"; needs {figure(gap)} mm" if gap else ""


def clear_or_into(gap: float) -> str:
    return f"is {figure(gap, 0)} mm clear of" if gap >= -TOLERANCE else f"reaches {figure(-gap, 0)} mm into"


def worst(findings: list[Finding]) -> list[Finding]:
    """The violated findings or, if there are none, the one with the least margin."""
    return [finding for finding in findings if finding.violated] or sorted(findings, key=lambda f: f.margin)[:1]
