"""What closing each patch would add to each total, to first order in all the other patches.

A target is the objective, or one floor's share for one stock: T = Σ R·t(Hf) − cost·f, where t is
what one recruit counts. Around one balance of fish and fishers, with E the eggs per recruit,

    m = Hᵀ(R∘(t′ + μ∘E′)) − cost            what more effort in a patch adds
    κ = Σ m·y / Σ a·y                        the worth of a displaced unit of a sized fleet
    μ = αPᵀ(r′∘(t + μ∘E + p·(Y/f)∘H((m − κa)∘y/a)))       the worth of an egg

Here a is the fished area, p the price and r′ the slope of recruitment. y = 1/(fall in pay) is the
effort that more pay draws to a patch, where the fishers are free to move. So the last term is their
answer to more fish. The three are solved together, as a fixed point in μ.

A closed patch then adds the effort that it would draw if open, times (κa − m). For that, m is taken
along the secant from no fishing. Arrays start with the targets, and have no axis for the fleet.
"""

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.models.anderson import fixed_point
from msyrun.models.community import by_scenario
from msyrun.models.long_run import LEAST_START, Balance
from msyrun.models.per_recruit import PerRecruit
from msyrun.solvers.coast.reserves.curves import TabulatedCurves
from msyrun.solvers.coast.reserves.judge import Judge

TOLERANCE, OPENING_STEPS = 3e-3, 6


class Adjoint:
    """The prices μ and κ around the network whose `is_open` patches give this balance."""

    def __init__(
        self, judge: Judge, curves: TabulatedCurves, is_open: Array, balance: Balance
    ) -> None:
        fishery, self._judge, self._curves, self._is_open = judge.fishery, judge, curves, is_open
        self._effort = balance.efforts[:, 0]
        self._recruits = np.fmax(balance.recruits, LEAST_START * fishery.unfished.recruits)
        targets = 1 + len(judge.on_stocks) * fishery.stocks
        self._copies = judge.fishing.take(np.zeros(targets, dtype=int))
        self._value, self._slope = self._curves.per_recruit(fishery.felt(self._effort))
        self._egg_value, self._fleet_value = self._prices()

    def of_closing(self, intensity: float) -> Array:
        """Totals × patches: what closing each adds, or what opening it would lose."""
        judge, drawn = self._judge, self._effort_if_open(intensity)
        felt = np.maximum(judge.fishery.felt(drawn), 1e-6 * judge.fishing.usual_effort)
        fished, unfished = (self._curves.per_recruit(each)[0] for each in (felt, 0 * felt))
        secant = PerRecruit(*((a - b) / felt for a, b in zip(fished, unfished, strict=True)))
        saved = self._fleet_value * judge.fishery.area - self._marginal(secant, self._egg_value)
        return np.vstack([self._by_total(drawn * saved * ~judge.rules.closed), judge.closure_worth])

    def of_intensity(self) -> Array:
        """By total: its slope with the managed rate, or with the size of the fleet."""
        slope = self._fleet_value[..., 0] * self._judge.fishery.area.sum()
        if not self._judge.rules.fishers.moves:
            slope = self._marginal(self._slope, self._egg_value) @ self._is_open
        return np.append(self._by_total(slope), np.zeros(len(self._judge.closure_worth)))

    def _prices(self) -> tuple[Array, Array]:
        """μ by population and home, and κ by scenario."""
        judge, copies, eggs = self._judge, self._copies, self._value.eggs
        fishery, fishers, effort = judge.fishery, judge.rules.fishers, self._effort
        rate, _, fall = self._pay(effort)
        is_free = self._is_open & (effort > 0) & (effort < judge.rules.max_effort) & (fall > 0)
        give, community = ratio(is_free & fishers.moves, fall), judge.fishing.community
        success = community.recruits_per_settler(community.settlers_from(eggs * self._recruits))
        counted, shape = self._counted(self._value), copies.unfished.shape

        def fleet_value(marginal: Array) -> Array:
            return (
                ratio(np.vecdot(marginal, give), give @ fishery.area)[..., None] * fishers.is_sized
            )

        def following(packed: Array) -> Array:
            marginal = self._marginal(self._slope, egg_value := packed.reshape(shape))
            recruit = counted + egg_value * eggs
            if fishers.moves:
                drawing = ratio(
                    (marginal - fleet_value(marginal) * fishery.area) * give, fishery.area
                )
                recruit += fishery.price * rate * copies.felt(drawing[:, None])[0]
            return copies.community.egg_price(success * recruit).reshape(packed.shape)

        start = np.zeros((shape[0], len(fishery.scenarios), fishery.stocks * fishery.patches))
        weight = eggs * np.sqrt(self._recruits * self._recruits.sum(axis=2, keepdims=True))
        packed, _ = fixed_point(following, start, weight.reshape(1, *start.shape[1:]), TOLERANCE)
        return packed.reshape(shape), fleet_value(
            self._marginal(self._slope, packed.reshape(shape))
        )

    def _counted(self, each: PerRecruit) -> Array:
        """t, from the totals per recruit. It is linear in them, so their slopes give t′."""
        judge, fishery = self._judge, self._judge.fishery
        stock = np.arange(len(fishery.populations)) % fishery.stocks
        is_own = (stock == np.arange(fishery.stocks)[:, None])[..., None]
        kept = [
            ratio(is_own * f.per_recruit(each), f.per_recruit(fishery.unfished.totals)[..., None])
            for f in judge.on_stocks
        ]
        return np.concatenate([fishery.price * each.catch / judge.money, *kept])

    def _marginal(self, slope: PerRecruit, egg_value: Array) -> Array:
        """m, by scenario and patch."""
        judge, by_home = self._judge, self._counted(slope) + egg_value * slope.eggs
        visiting = self._copies.catch_per_effort((self._recruits * by_home)[None])[:, 0]
        added = by_scenario(visiting, len(judge.fishery.scenarios))
        added[:1] -= 0 if judge.rules.fishers.breaks_even else judge.fishery.cost / judge.money
        return added

    def _pay(self, effort: Array) -> tuple[Array, Array, Array]:
        """Y/f by home, and the pay and its fall by patch, on these recruits."""
        fishing = self._judge.fishing
        rate, decay, _ = self._curves.catch_rate(fishing.felt(effort[:, None]))
        _, pay, fall = fishing.pay(effort[:, None], self._recruits * rate, decay)
        return rate[0], pay[:, 0], fall[:, 0]

    def _effort_if_open(self, intensity: float) -> Array:
        """What each patch would draw without new reserves, on these recruits, at today's margin."""
        judge, effort, area = self._judge, self._effort, self._judge.fishery.area
        room = judge.rules.max_effort * ~judge.rules.barred(judge.fishery)
        if not judge.rules.fishers.moves:
            return 0 * effort + (intensity or 0.1 * judge.fishing.usual_effort) * (room > 0)
        needed = ratio(judge.fishery.cost, area)
        if judge.rules.fishers.is_sized:
            fleet = area * effort * np.where(effort < room, 1, 1e-9)
            margin = self._pay(effort)[1] - needed
            needed = needed + ratio(np.vecdot(fleet, margin), fleet.sum(axis=2))[..., None]
        effort = np.minimum(ratio(effort @ area, self._is_open @ area)[..., None], room)
        for _ in range(OPENING_STEPS):
            _, pay, fall = self._pay(effort)
            effort = np.clip(effort + (pay - needed) / np.maximum(fall, 1e-200), 0, room)
        return effort

    def _by_total(self, values: Array) -> Array:
        """From targets × scenarios, to the scenarios and then each floor's populations."""
        floors = values[1:].reshape(-1, self._judge.fishery.stocks, *values.shape[1:])
        totals = np.concatenate([values[0], floors.swapaxes(1, 2).reshape(-1, *values.shape[2:])])
        return np.nan_to_num(totals, posinf=0, neginf=0)
