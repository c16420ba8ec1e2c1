"""The memetic search's tuning. The ablation benchmark turns its parts off through this."""

from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Recipe:
    """Temperatures, weights and `hope` are multiples of the score's typical change when one component is moved."""

    # Cooling runs from phase 0 to phase 1.
    hot: float = 0.8
    cold: float = 0.002
    # Smoothing of the objectives fades out between these phases.
    smooth_from: float = 0.3
    smooth_until: float = 0.9
    spread_smoothing: float = 2.0
    height_smoothing: float = 1.0
    # Penalty weights adapt until each fault is present this share of the time; from `legal_from` none is tolerated.
    tolerated: float = 0.07
    legal_from: float = 0.9
    adaptation: float = 0.3
    first_weight: float = 1.5
    first_pipe_weight: float = 2.0
    least_weight: float = 0.3
    most_weight: float = 1e4
    # The share of moves given to components at fault, and of moves that slide clear of what they hit.
    focus: float = 0.1
    settling: float = 0.9
    pushes: int = 1
    # Under max_changes: the share of moves given to components that are changed already; of those beyond the limit that
    # send another home; and of those of an unchanged component in which it takes that one's place.
    loose_focus: float = 0.5
    trading: float = 0.7
    inheriting: float = 0.15
    # A move that adds more penalty than this is dropped before its objectives are worked out.
    hope: float = 3.0
    # Relative odds, in the order of the kernel's moves.
    moves: dict[str, float] = field(
        default_factory=lambda: {
            "nudge": 30,
            "relocate": 10,
            "swap": 22,
            "turn": 3,
            "shove": 15,
            "evacuate": 1.5,
            "go_home": 1,
        }
    )
    # The DE layer: the first population's share of a round, the phases that trials are annealed from, the size the
    # population shrinks to, and the share of it that base vectors come from.
    seeding_share: float = 0.3
    reheat: tuple[float, float] = (0.25, 0.55)
    recombine: bool = True
    survivors: int = 4
    elite: float = 0.3
    pipe_plan_shares: tuple[float, ...] = (0.05, 0.15, 0.3)
    # Of temperatures, within each anneal, however small its budget.
    fewest_solves: int = 0

    def for_hot_spot(self, share: float) -> "Recipe":
        """`share` is its part of the weights. A component off its pipes swells the typical change, so start cool."""
        return replace(self, hot=self.hot * (1 - 0.7 * share))

    def unsmoothed(self) -> "Recipe":
        return replace(self, smooth_from=-2.0, smooth_until=-1.0)

    def strict(self) -> "Recipe":
        """Faults are dear from the start."""
        dear = self.most_weight / 10
        return replace(self, first_weight=dear, first_pipe_weight=dear, least_weight=dear)

    def polishing(self) -> "Recipe":
        """Cool on to a standstill, on the true score, with no fault allowed."""
        cooler = replace(self.unsmoothed(), hot=3 * self.cold, cold=self.cold / 100)
        return cooler.strict()

    def fitting(self) -> "Recipe":
        """Clear a layout's faults while giving up as little of its score as possible, and no pipe that is needed."""
        cooler = replace(self.unsmoothed(), hot=self.hot / 1000, cold=self.cold / 100)
        lenient = replace(cooler, first_weight=self.first_weight / 1000, least_weight=self.least_weight / 1000)
        return replace(lenient, first_pipe_weight=self.most_weight, tolerated=0.0)
