"""The memetic search's tuning. The ablation benchmark turns its parts off through this."""

from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Recipe:
    """Temperatures, weights and `hope` are multiples of the score's typical change when one component is moved."""

    # Cooling runs from phase 0 to phase 1.
    hot: float = 0.8
    cold: float = 0.002
    # Smoothing of the objectives fades out between these phases.
    smooth_from: float = 0.7
    smooth_until: float = 0.95
    # By how many typical powers the loads are blurred, for pipe_spread, pipe_peak and region_spread.
    pipe_smoothing: float = 12.0
    peak_smoothing: float = 2.0
    region_smoothing: float = 0.25
    height_smoothing: float = 1.0
    # Penalty weights adapt until each fault is present this share of the time; from `legal_from` none is tolerated.
    tolerated: float = 0.09
    legal_from: float = 0.9
    adaptation: float = 0.4
    first_weight: float = 1.5
    first_pipe_weight: float = 2.0
    least_weight: float = 0.5
    most_weight: float = 1e4
    # The share of moves given to components at fault, and of moves that slide clear of what they hit.
    focus: float = 0.1
    settling: float = 0.95
    pushes: int = 1
    # The share of swaps and relocations that keep X, and so the loads of the regions.
    across: float = 0.4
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
            "swap": 42,
            "turn": 3,
            "shove": 15,
            "go_home": 1,
        }
    )
    # The DE layer. A trial of 32 components is annealed for about this many moves, from a phase in `reheat`.
    trial_moves: float = 45_000
    reheat: tuple[float, float] = (0.45, 0.7)
    # A budget of t trials starts with this times √t members, which take `seeding_share` of it.
    members: float = 1.7
    seeding_share: float = 0.12
    # The share of the members that are left at the end, and of the trials that are recombined.
    survivors: float = 0.2
    recombining: float = 0.75
    # Members start this share of the seeds' mean distance apart; by the last generation they may be alike.
    spacing: float = 0.45
    # A budget of fewer trials goes on slow anneals instead.
    fewest_trials: int = 80
    pipe_plan_shares: tuple[float, ...] = (0.05, 0.15, 0.3)
    # Of temperatures, within each anneal, however small its budget.
    fewest_solves: int = 0

    def for_hot_spot(self, share: float) -> "Recipe":
        """`share` is its part of the weights. A component off its pipes swells the typical change, so start cool."""
        return replace(self, hot=self.hot * (1 - 0.7 * share))

    def for_size(self, components: float) -> "Recipe":
        """Many components balance the regions exactly, so every move spoils that and swells the typical change."""
        times = max(1.0, components / 32)
        blur = min(self.region_smoothing * times**1.7, self.pipe_smoothing)
        return replace(self, hot=self.hot * max(times**-0.8, 0.15), region_smoothing=blur)

    def for_few_changes(self) -> "Recipe":
        """The few must balance the pipes between them, so the choice of which must see the true loads."""
        return replace(self, pipe_smoothing=2.0, smooth_from=0.6, reheat=(0.25, 0.55))

    def for_repair(self) -> "Recipe":
        return replace(self, fewest_solves=4, moves=self.moves | {"swap": 15, "go_home": 10})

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
