"""The tuning of the default method. The ablation benchmark turns parts of the search off through it."""

from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Recipe:
    """Annealing temperatures, penalty weights and `early_rejection` are multiples of the typical change: the mean
    change of the score when one component is moved at random.
    """

    # The annealing temperature falls geometrically from phase 0 to phase 1.
    initial_temperature: float = 0.8
    final_temperature: float = 0.002
    # An arrangement that freezes above this annealing temperature gets a schedule of its own.
    early_freezing: float = 0.03
    # Smoothing of the objectives fades out between these phases.
    smooth_from: float = 0.7
    smooth_until: float = 0.95
    # By how many typical powers the loads are blurred, for pipe_spread, pipe_peak and region_spread.
    pipe_smoothing: float = 12.0
    peak_smoothing: float = 2.0
    region_smoothing: float = 0.25
    height_smoothing: float = 1.0
    # Penalty weights adapt until each violation is present this share of the time, which falls to 0 at `legal_from`.
    violation_rate: float = 0.09
    legal_from: float = 0.9
    adaptation: float = 0.4
    first_weight: float = 1.5
    first_pipe_weight: float = 2.0
    least_weight: float = 0.5
    most_weight: float = 1e4
    # The share of moves given to components in violation, and the share that slide clear of what they hit.
    focus: float = 0.1
    slide_share: float = 0.95
    pushes: int = 1
    # Under max_changes, the share of moves given to components that are changed already.
    changed_focus: float = 0.5
    # Of the moves that would exceed max_changes, the share that also send another component home.
    revert_share: float = 0.7
    # Of an unchanged component's moves, the share in which it takes the place of a changed one, which goes home.
    replace_share: float = 0.15
    # A move that adds more penalty than this is dropped before its objectives are worked out.
    early_rejection: float = 3.0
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
    # The DE layer. A trial of 32 components is annealed for about this many moves, from a phase in `restart_phases`.
    trial_moves: float = 45_000
    restart_phases: tuple[float, float] = (0.45, 0.7)
    # A budget of t trials starts with this times √t members, which take `seeding_share` of it.
    members: float = 1.7
    seeding_share: float = 0.12
    # The share of the members that are left at the end, and of the trials that are recombined.
    survivors: float = 0.2
    recombining: float = 0.75
    # A budget of fewer trials goes on slow anneals instead.
    fewest_trials: int = 80
    # The shares of the budget for successive pipe assignments.
    pipe_assignment_shares: tuple[float, ...] = (0.05, 0.15, 0.3)
    # The solves that correct the estimates within each anneal, however small its budget.
    fewest_solves: int = 0
    # How far inside its limit an estimate is kept, as a share of its typical differences. An anneal that ended right at
    # a limit would fail its solve about every second time.
    safety: float = 0.01

    def temperature(self, phase: float) -> float:
        return float(self.initial_temperature * (self.final_temperature / self.initial_temperature) ** phase)

    def for_freezing(self, phase: float | None) -> "Recipe":
        """Spend the moves around the annealing temperature at which the arrangement freezes, if that comes early.

        It does where many cables pull the components tightly together. Colder moves then only polish. The pressure
        needs a higher least weight, and such a dense layout gains more from long anneals than from breeding.
        """
        if phase is None or (freezing := self.temperature(phase)) < self.early_freezing:
            return self
        return replace(
            self,
            initial_temperature=min(self.initial_temperature, 3 * max(freezing, 2 * self.early_freezing)),
            final_temperature=min(freezing / 3, self.early_freezing),
            least_weight=5 * self.least_weight,
            trial_moves=10 * self.trial_moves,
        )

    def for_hot_spot(self, share: float) -> "Recipe":
        """Start at a lower annealing temperature, because moves off the pipes inflate the typical change of `hot_spot`.
        `share` is that objective's share of the weights.
        """
        return replace(self, initial_temperature=self.initial_temperature * (1 - 0.7 * share))

    def for_size(self, components: float) -> "Recipe":
        """Start at a lower annealing temperature on a large problem. Its regions balance almost exactly, so every move
        spoils the balance and inflates the typical change.
        """
        times = max(1.0, components / 32)
        blur = min(self.region_smoothing * times**1.7, self.pipe_smoothing)
        return replace(
            self, initial_temperature=self.initial_temperature * max(times**-0.8, 0.15), region_smoothing=blur
        )

    def for_few_changes(self) -> "Recipe":
        """Smooth less: a few changed components must balance the pipes, so choosing them needs the true loads."""
        return replace(self, pipe_smoothing=2.0, smooth_from=0.6, restart_phases=(0.25, 0.55))

    def for_repair(self) -> "Recipe":
        return replace(self, fewest_solves=4, moves=self.moves | {"swap": 15, "go_home": 10})

    def unsmoothed(self) -> "Recipe":
        return replace(self, smooth_from=-2.0, smooth_until=-1.0)

    def strict(self) -> "Recipe":
        """Use a fixed, high penalty for violations from the start."""
        high = self.most_weight / 10
        return replace(self, first_weight=high, first_pipe_weight=high, least_weight=high)

    def polishing(self) -> "Recipe":
        """Cool further until nothing moves, on the true score and with no violation allowed."""
        cooler = replace(
            self.unsmoothed(),
            initial_temperature=3 * Recipe.final_temperature,
            final_temperature=Recipe.final_temperature / 100,
        )
        return cooler.strict()

    def fitting(self) -> "Recipe":
        """Remove a layout's violations at the least cost in score, keeping components on the pipes that they need."""
        cooler = replace(
            self.unsmoothed(),
            initial_temperature=self.initial_temperature / 1000,
            final_temperature=self.final_temperature / 100,
        )
        lenient = replace(cooler, first_weight=self.first_weight / 1000, least_weight=self.least_weight / 1000)
        return replace(lenient, first_pipe_weight=self.most_weight, violation_rate=0.0)
