"""A fishery as it is today, fitted to what is known of it.

Where the effort is not known, a mobile fleet settles on the fitted fishery, which is fitted again
to that effort, until nothing changes.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.content import remembered
from msyrun.errors import Note, RunError, shorten
from msyrun.models.fishers import MOBILE
from msyrun.models.fishery import Fishery
from msyrun.models.fishing import Fishing
from msyrun.models.long_run import settled_efforts
from msyrun.models.package import Package
from msyrun.models.start import Start, start_of
from msyrun.solvers.coast.first_year import CROWDING, fit_numbers
from msyrun.solvers.coast.fit import (
    ACCEPTABLE,
    LONGEST_STEP,
    TOLERANCE,
    Facts,
    Fit,
    Fitter,
    FleetsFitter,
    OutOfReach,
    mean_effort,
    rounded_up,
)
from msyrun.solvers.coast.rules import default_max_effort

DOUBTFUL_MORTALITY = 3.0
MAX_SETTLINGS, PATIENCE = 80, 5
SAME_STOCK = 1.25  # The factor within which a fitted stock is like the assessed one.


@dataclass(frozen=True, eq=False)
class Today:
    """A fishery as it is now. `efforts` are 1 × fleets × (1 or scenarios) × patches."""

    fishery: Fishery
    efforts: Array
    facts: Facts | None = None

    @classmethod
    def fitted(cls, fishery: Fishery, facts: Facts) -> "Today":
        fit, efforts = fit_today(fishery, facts)
        return cls(fit.applied(fishery), efforts, facts)

    @property
    def effort(self) -> Array:
        """Of all the fleets together."""
        return self.efforts.sum(axis=1)

    @property
    def start(self) -> Start:
        return start_of(self.fishery, self.efforts)

    @property
    def default_max_effort(self) -> float:
        """The limit that follows the fit. A fleet that settles anew must not meet it."""
        is_settled = self.facts is not None and self.facts.efforts is None
        highest = float(self.effort.max()) * (1 + ACCEPTABLE * is_settled)
        return default_max_effort(self.fishery, highest)

    def cautions(self) -> Iterator[Note]:
        """What a fit took that the user may not have meant."""
        if not (facts := self.facts):
            return
        if facts.efforts is None and self.effort.max() >= (facts.max_effort or np.inf):
            held = f"to {facts.max_effort:g} times its average effort"
            held += "; raise it if fishers can crowd more"
            yield Note(
                f"max_effort binds today, holding the fleet {held}",
                f"the limit on effort holds today's fleet {held}",
            )
        fishery, mean = self.fishery, mean_effort(self.effort, self.fishery.area)[0]
        mortality = fishery.catchability * np.repeat(mean, fishery.stocks)
        mortality[np.isnan(facts.depletion)] = 0
        if mortality.max() > DOUBTFUL_MORTALITY:
            yield Note(
                f"the depletion of {fishery.names[mortality.argmax()]} takes a fishing mortality "
                f"of {mortality.max():.2g} a year, which is hard to believe; check it"
            )
        if any(facts.assessed):
            yield from map(Note, self._unlike_the_assessments(facts))

    def _unlike_the_assessments(self, facts: Facts) -> Iterator[str]:
        """An assessed stock is seldom at equilibrium, so its size or its catch has to give."""
        recruits = self.fishery.unfished.recruits[0].sum(axis=1)
        catch = self.start.state.catch[0].sum(axis=1)
        for index, own in enumerate(facts.assessed[: self.fishery.stocks]):
            if own is None:
                continue
            start = f"as an equilibrium, {self.fishery.names[index]}"
            size = recruits[index] / own.recruits
            times = ratio(catch[index], np.array(own.landings))
            if abs(math.log(size)) > math.log(SAME_STOCK) and facts.landings[:, index].sum() > 0:
                yield (
                    f"{start} is fitted at {size:,.0%} of its assessment's size, with "
                    f"{recruits[index]:,.0f} thousand unfished recruits against "
                    f"{own.recruits:,.0f}; depletion: assessed keeps the assessment's own stock"
                )
            elif (
                math.isclose(size, 1, rel_tol=ACCEPTABLE)
                and times > 0
                and abs(math.log(times)) > math.log(SAME_STOCK)
            ):
                yield (
                    f"{start} lands {catch[index]:,.0f} t today, which is {times:.2g} times the "
                    f"{own.landings:,.0f} t of its assessment's last years; depletion: assessed "
                    "starts from the real ones"
                )


@remembered(4)  # A sweep over the management meets the same facts again.
def fit_today(fishery: Fishery, facts: Facts) -> tuple[Fit, Array]:
    """The fit, and today's efforts as 1 × fleets × scenarios × patches.

    Raises:
        OutOfReach: A fact cannot be met.
        RunError: The fit did not converge.
    """
    if facts.has_numbers.any():
        return fit_numbers(fishery, facts, _at_equilibrium)
    return _at_equilibrium(fishery, facts)


def _at_equilibrium(fishery: Fishery, facts: Facts) -> tuple[Fit, Array]:
    if fishery.fleet_names:
        efforts = _in_one_unit(fishery, facts)[None]
        return FleetsFitter(fishery, facts, efforts).fitted(), efforts
    fitter = Fitter(fishery, facts)
    effort = np.broadcast_to(_first_effort(fishery, facts), fishery.cost.shape)
    fit = fitter.under(effort)
    fitter.check(fit, effort)
    if facts.efforts is None:
        fit, effort = _with_the_fleet_settled(fitter, fit, effort)
        fitter.check(fit, effort)
    return fit, effort[:, None]


def fit_or_refusal(fishery: Fishery, facts: Facts) -> tuple[Fit, Array] | str:
    """Facts that are out of reach are an answer too, which the cache can keep."""
    try:
        return fit_today(fishery, facts)
    except OutOfReach as error:
        return str(error)


def _in_one_unit(fishery: Fishery, facts: Facts) -> Array:
    """Several fleets share an effort of 1 for all the fished area, as they share the landings."""
    assert facts.efforts is not None
    efforts = facts.efforts * facts.is_open
    for fleet in np.flatnonzero(~(efforts @ fishery.area).all(axis=1)):
        name = shorten(fishery.fleet_names[fleet])
        raise OutOfReach(f"the fleet {name} fishes no open patch today. Check its effort.")
    if len(efforts) == 1:
        return efforts
    landings = facts.landings.reshape(*efforts.shape[:2], -1).sum(axis=2)
    sizes = fishery.area.sum() * landings / landings.sum(axis=0)
    return efforts * (sizes / (efforts @ fishery.area))[..., None]


def _first_effort(fishery: Fishery, facts: Facts) -> Array:
    """A fleet starts spread evenly, which is also how it can deplete a stock the most."""
    effort = facts.is_open * (1.0 if facts.efforts is None else facts.efforts[0, 0])
    if not (fleet := effort @ fishery.area):
        raise OutOfReach("no open patch is fished today, so there is nothing to fit to.")
    if facts.efforts is not None:
        return effort
    even: Array = effort * fishery.area.sum() / fleet
    if even.max() > (facts.max_effort or np.inf) * (1 + 1e-13):
        raise OutOfReach(
            f"max_effort is {facts.max_effort:g}, but today's fleet needs at least "
            f"{rounded_up(even.max())} to fit into the open patches. With depletion, an effort of "
            "1 is today's average. Raise max_effort, or give today's effort."
        )
    return even


def _with_the_fleet_settled(fitter: Fitter, fit: Fit, effort: Array) -> tuple[Fit, Array]:
    """Each scenario's steps are lengthened or shortened by Aitken's rule."""
    fishery, facts = fitter.fishery, fitter.facts
    most = facts.max_effort or CROWDING * effort.max()
    package = Package(~facts.is_open[None], None, fishery.area.sum()[None], most)
    tried, stride, last = _logarithms(fit), np.ones(1), None
    least_change, stalled, change = np.inf, 0, 1.0
    for _ in range(MAX_SETTLINGS):
        tolerance = max(TOLERANCE / 10, 1e-3 * change)
        fit = _from_logarithms(tried)
        fishing = Fishing.of(fit.applied(fishery), MOBILE, package)
        effort = settled_efforts(fishing, effort[:, None], tolerance)[:, 0]
        if np.isnan(effort).any():
            break
        fit = fitter.under(effort, near=fit)
        step = _logarithms(fit) - tried
        change = float(np.abs(step).max())
        stalled, least_change = (stalled + 1) * (change >= least_change), min(change, least_change)
        is_steady = change <= (ACCEPTABLE if stalled >= PATIENCE else TOLERANCE)
        if is_steady and tolerance <= TOLERANCE:
            return fit, effort
        if last is not None:
            turn = step - last
            stride = stride * ratio(-np.vecdot(last, turn), np.vecdot(turn, turn))[:, None]
            stride = np.clip(np.where(stride > 0, stride, 1), 0.05, 10)
        tried, last = tried + np.clip(stride * step, -LONGEST_STEP, LONGEST_STEP), step
    raise RunError(
        "the fit to today did not converge, because the fleet found no steady pattern. Give "
        "today's effort by patch, or check each stock's depletion and landings."
    )


def _logarithms(fit: Fit) -> Array:
    """With a row for each scenario."""
    rows = np.hstack([values.reshape(len(fit.cost_factor), -1) for values in fit[:3]])
    return np.log(np.maximum(rows, 1e-300))


def _from_logarithms(rows: Array) -> Fit:
    stocks = rows.shape[1] // 2
    catchability, capacity, cost = np.split(np.exp(rows), [stocks, 2 * stocks], axis=1)
    return Fit(catchability.ravel(), capacity.ravel(), cost.ravel())
