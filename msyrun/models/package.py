"""What a manager may choose."""

from dataclasses import dataclass

from msyrun.arrays import Array, Rows

HIGHEST_RATE = 3.0  # The F that the default max_effort allows.


@dataclass(frozen=True)
class Package(Rows):
    """A batch of packages: one for each landscape, or many for one landscape.

    Each kind of fishers reads the levers that bind it, and ignores the rest.

    Attributes:
        closed: Batch × patches, true where nobody may fish.
        effort: Batch × (1 or scenarios) × (1 or patches): the effort that managed fishers follow.
        size: By batch: the size of a fleet, Σ area·effort.
        max_effort: The most effort that a patch takes from fishers who move, or from a search.
    """

    closed: Array
    effort: Array | None = None
    size: Array | None = None
    max_effort: float = HIGHEST_RATE

    def largest_fleet(self, area: Array) -> Array:
        """By batch: the size that the open patches hold, with room for rounding."""
        return self.max_effort * (~self.closed @ area) * (1 + 1e-13)
