"""The memetic search's tuning. The ablation benchmark turns its parts off through this."""

from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Recipe:
    """Temperatures, weights and `hope` are in units of the score's typical change when one component is moved."""

    hot: float = 0.5
    cold: float = 0.002
    smooth_from: float = 0.3
    smooth_until: float = 0.9
    spread_smoothing: float = 1.0
    height_smoothing: float = 0.5
    tolerated: float = 0.05
    legal_from: float = 0.9
    adaptation: float = 0.2
    first_weight: float = 5.0
    first_pipe_weight: float = 5.0
    least_weight: float = 0.3
    most_weight: float = 1e4
    focus: float = 0.1
    settling: float = 0.7
    pushes: int = 2
    hope: float = 3.0
    moves: dict[str, float] = field(
        default_factory=lambda: {
            "nudge": 30,
            "relocate": 10,
            "glide": 12,
            "swap": 15,
            "turn": 3,
            "snap": 8,
            "shove": 15,
            "evacuate": 1,
            "go_home": 1,
        }
    )
    seeding_share: float = 0.4
    reheat: tuple[float, float] = (0.3, 0.6)
    recombine: bool = True
    elite: float = 0.3
    pipe_plan_shares: tuple[float, ...] = (0.05, 0.15, 0.3)

    def unsmoothed(self) -> "Recipe":
        return replace(self, smooth_from=-2.0, smooth_until=-1.0)

    def polishing(self) -> "Recipe":
        """Cool on to a standstill, on the true score, with no fault allowed."""
        cooler = replace(self.unsmoothed(), hot=3 * self.cold, cold=self.cold / 100)
        return replace(cooler, first_weight=self.most_weight, first_pipe_weight=self.most_weight, tolerated=0.0)

    def fitting(self) -> "Recipe":
        """Clear a layout's faults while giving up as little of its score as possible, and no pipe that a unit needs."""
        cooler = replace(self.unsmoothed(), hot=self.hot / 1000, cold=self.cold / 100)
        lenient = replace(cooler, first_weight=self.first_weight / 1000, least_weight=self.least_weight / 1000)
        return replace(lenient, first_pipe_weight=self.most_weight, tolerated=0.0)
