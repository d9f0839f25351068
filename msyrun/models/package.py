"""What a manager may choose."""

from dataclasses import dataclass

from msyrun.arrays import Array, Rows

HIGHEST_RATE = 3.0  # The F that the default max_effort allows.


@dataclass(frozen=True)
class Package(Rows):
    """A batch of packages: one for each landscape, or many for one landscape.

    Each kind of fishers reads the levers that bind it, and ignores the rest. All hold from year 1.

    Attributes:
        closed: Batch × patches, true where nobody may fish.
        effort: Batch × (1 or scenarios) × (1 or patches): the effort that managed fishers follow.
        size: By batch: the final size of a mobile fleet, Σ area·effort.
        max_effort: The most effort that a patch takes from fishers who move, or from a search.
        closed_to: Batch × fleets × patches: what else is closed to each fleet.
        fleet_share: Batch × (1 or fleets): a habitual fleet's final size, as a share of today's.
        phase_in: Likewise, the years in which a fleet goes from today's size to its final one.
        catch_limit: Batch × years × stocks, with ∞ for none. The last year's then holds.
        legal_age: By stock, the age under which fish are released, or 0. It is for the whole batch.
        release_mortality: By stock, the share of those that die, or NaN for the stock's own.
    """

    closed: Array
    effort: Array | None = None
    size: Array | None = None
    max_effort: float = HIGHEST_RATE
    closed_to: Array | None = None
    fleet_share: Array | None = None
    phase_in: Array | None = None
    catch_limit: Array | None = None
    legal_age: tuple[int, ...] = ()
    release_mortality: tuple[float, ...] = ()

    def largest_fleet(self, area: Array) -> Array:
        """By batch: the size that the open patches hold, with room for rounding."""
        return self.max_effort * (~self.closed @ area) * (1 + 1e-13)

    @property
    def shut_out(self) -> Array:
        """Batch × (1 or fleets) × patches: where each fleet may not fish."""
        return self.closed[:, None] | (False if self.closed_to is None else self.closed_to)

    @property
    def resizes(self) -> bool:
        return self.fleet_share is not None and bool((self.fleet_share != 1).any())

    @property
    def last_phased(self) -> int:
        """The year in which every fleet has its final size."""
        return 1 if self.phase_in is None else int(self.phase_in.max())

    @property
    def last_change(self) -> int:
        """The year from which every lever stays as it is."""
        return max(self.last_phased, 1 if self.catch_limit is None else self.catch_limit.shape[1])
