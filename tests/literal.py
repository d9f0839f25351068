"""The coast as Takashina & Baskett (2016) write it, age by age, without msyrun's algebra."""

from itertools import count, permutations, product

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr


def kernel(size, distance):
    rho = np.exp(-np.arcsinh(1 / distance))
    return (1 - rho) / (1 + rho) * rho ** np.abs(np.subtract.outer(range(size), range(size)))


def cell_weights(steps, sigma):
    """The chance of being so many cells from home, by quadrature over where in its cell that is."""
    home, weight = np.polynomial.legendre.leggauss(200)
    edges = np.asarray(steps)[..., None] - home / 2
    return (ndtr((edges + 0.5) / sigma) - ndtr((edges - 0.5) / sigma)) @ weight / 2


def time_shares(weights, habitat):
    reach, shares = weights @ habitat, np.zeros(weights.shape)
    for home, there in permutations(np.flatnonzero(habitat), 2):
        shares[home, there] = weights[home, there] * habitat[there] / max(reach[[home, there]])
    return shares + np.diag(1 - shares.sum(axis=1))


def shares_along_rows(diameter, habitat):
    rows = np.arange(len(habitat))
    return time_shares(cell_weights(np.subtract.outer(rows, rows), diameter / 4.8955), habitat)


def beverton_holt(settlers, capacity):
    return settlers * capacity / np.maximum(capacity + settlers, 1e-300)


class LiteralCoast:
    def __init__(self, life, dispersal, habitat, survival, cost, price=1.0):
        self.life, self.dispersal, self.survival = life, dispersal, survival
        self.capacity, self.cost, self.price = 1e4 * np.array(habitat), cost, price
        self.age = np.arange(1, life.max_age + 1)
        length = life.max_length * (1 - np.exp(-life.growth_rate * (self.age - life.age_at_zero)))
        self.weight = life.weight_coefficient * length**life.weight_exponent
        size = self.weight if life.egg_basis == "weight" else length
        eggs = life.egg_intercept + life.egg_coefficient * size**life.egg_exponent
        self.eggs = eggs * (self.age >= life.maturity_age)

    def surviving(self, effort):
        """The share that gets from each age to the next."""
        arriving = self.life.catch_timing == "printed"
        fished = self.age[:-1] + arriving >= self.life.legal_age
        return np.exp(-self.life.natural_mortality - effort[..., None] * fished)

    def recruits(self, eggs):
        return beverton_holt(self.survival * eggs @ self.dispersal.T, self.capacity)

    def totals(self, fish, effort):
        """Profit, catch and biomass by patch."""
        deaths = effort + self.life.natural_mortality
        legal = fish @ (self.weight * (self.age >= self.life.legal_age))
        catch = legal * effort * (1 - np.exp(-deaths)) / deaths
        return self.price * catch - self.cost * effort, catch, fish @ self.weight

    def simulate(self, effort, years=1500, extra_eggs=0.0):
        fish, surviving = np.outer(self.capacity, np.ones(len(self.age))), self.surviving(effort)
        for _ in range(years):
            fish = np.column_stack(
                [self.recruits(fish @ self.eggs + extra_eggs), fish[:, :-1] * surviving]
            )
        return self.totals(fish, effort)

    def recruits_after(self, effort, generations):
        fertility = (
            np.cumprod(np.insert(self.surviving(effort), 0, 1, axis=-1), axis=-1) @ self.eggs
        )
        recruits = self.capacity
        for _ in range(generations):
            recruits = self.recruits(fertility * recruits)
            recruits[recruits < 1e-250] = 0  # Rounding would keep the smallest floats alive.
        return recruits

    def settle(self, efforts):
        """Total profit and biomass of many plans, generation by generation."""
        alive = np.cumprod(np.insert(self.surviving(efforts), 0, 1, axis=-1), axis=-1)
        fertility, recruits = alive @ self.eggs, np.tile(self.capacity, (len(efforts), 1))
        going = np.arange(len(efforts))
        for _ in range(20_000):
            before = recruits[going]
            recruits[going] = self.recruits(fertility[going] * before)
            recruits[recruits < 1e-250] = 0
            going = going[(np.abs(recruits[going] - before) > 1e-13 * before).any(axis=1)]
            if not len(going):
                break
        profit, _, biomass = self.totals(recruits[..., None] * alive, efforts)
        return profit.sum(axis=1), biomass.sum(axis=1)

    def allowed_profits(self, efforts, min_biomass=0.0, min_reserve=0.0):
        """Each plan's profit, or −∞ if it breaks a floor."""
        profit, biomass = self.settle(efforts)
        unfished = self.settle(0 * efforts[:1])[1]
        reserved = (efforts == 0) @ self.capacity / self.capacity.sum()
        meets = (biomass >= min_biomass * unfished * (1 - 1e-9)) & (reserved >= min_reserve - 1e-12)
        return np.where(meets, profit, -np.inf)


def every_plan(unit, closed, levels, uniform):
    """Plans × patches."""
    units = max(unit) + 1
    if uniform:
        by_unit = np.vstack(
            [level * np.array(list(product([0, 1], repeat=units))) for level in levels]
        )
    else:
        by_unit = np.array(list(product(levels, repeat=units)))
    return by_unit[:, unit] * ~np.array(closed)


class LiteralStock:
    """A table by age, fish by fish and year by year. Rows of `effort` are plans."""

    generations = 20_000

    def __init__(
        self,
        ages,
        dispersal,
        habitat,
        threshold,
        spawning_time=0.0,
        plus_group=True,
        catchability=1.0,
    ):
        self.ages = {name: np.asarray(column, float) for name, column in ages.items()}
        self.capacity = 1e4 * np.asarray(habitat, float)
        self.spawning_time, self.plus_group, self.catchability = (
            spawning_time,
            plus_group,
            catchability,
        )
        self.threshold, self.curve = threshold, beverton_holt
        self.time_shares = np.eye(len(self.capacity))  # A row for each home.
        self.disperse_by(dispersal)

    def disperse_by(self, matrix):
        self.dispersal, inhabited = matrix, self.capacity > 0
        retention = np.abs(np.linalg.eigvals(matrix[inhabited][:, inhabited])).max()
        self.survival = 1 / (self.threshold * retention * self.lifetime(np.zeros(1))[1].item())

    def rates(self, effort):
        """For one fish of each age: the share that survives, its catch, and its eggs."""
        fishing, ages = self.catchability * effort[..., None], self.ages
        deaths = ages["M"] + fishing * (ages["sel"] + ages["discard_selectivity"])
        caught = ages["catch_weight"] * ages["sel"] * fishing / deaths * (1 - np.exp(-deaths))
        return np.exp(-deaths), caught, ages["eggs"] * np.exp(-self.spawning_time * deaths)

    def numbers(self, effort):
        surviving = self.rates(effort)[0]
        alive = np.cumprod(np.insert(surviving[..., :-1], 0, 1, axis=-1), axis=-1)
        alive[..., -1] /= 1 - surviving[..., -1] * self.plus_group
        return alive

    def lifetime(self, effort):
        alive, (_, caught, eggs) = self.numbers(effort), self.rates(effort)
        return (alive * caught).sum(-1), (alive * eggs).sum(-1), alive @ self.ages["wt"]

    def recruits(self, eggs):
        return self.curve(self.survival * eggs @ self.dispersal.T, self.capacity)

    def settled(self, effort):
        eggs, recruits = self.lifetime(effort)[1], np.tile(self.capacity, (len(effort), 1))
        going = np.arange(len(effort))
        for _ in range(self.generations):
            before = recruits[going]
            recruits[going] = self.recruits(eggs[going] * before)
            going = going[np.abs(recruits[going] - before).max(axis=1) > 1e-9]
            if not len(going):
                break
        return recruits

    def totals(self, effort):
        """Catch by the patch where it is taken, and biomass by home."""
        felt = effort @ self.time_shares.T
        (catch, _, biomass), recruits = self.lifetime(felt), self.settled(felt)
        met = self.time_shares * effort[:, None] / np.maximum(felt, 1e-300)[..., None]
        return np.einsum("pi,pij->pj", catch * recruits, met), biomass * recruits

    def path(self, before, after, years):
        """Total catch and biomass in each year."""
        twin = LiteralYears(self, before)
        for _ in range(years):
            yield twin.year(after) @ after, twin.biomass


class LiteralYears:
    """A `LiteralStock` year by year, from the equilibrium under the effort `before`."""

    def __init__(self, stock, before):
        self.stock, felt = stock, stock.time_shares @ before
        recruits = stock.settled(felt[None])[0]
        self.fish = recruits[:, None] * stock.numbers(felt)
        self.coming = [recruits] * int(stock.ages["age"][0])

    def year(self, effort):
        """One year. Returns what a unit of effort lands in each patch."""
        stock, ages = self.stock, self.stock.ages
        fishing = stock.catchability * (stock.time_shares @ effort)[:, None]
        exposed = self.live(ages["M"] + fishing * (ages["sel"] + ages["discard_selectivity"]))
        return stock.catchability * exposed @ ages["sel"] @ stock.time_shares

    def exposed(self, deaths):
        """By home and age, the weight that a unit of F would take this year."""
        stock, ages, fish = self.stock, self.stock.ages, self.fish
        fish[:, 0] = self.coming[0] if self.coming else 0
        self.eggs = (fish * ages["eggs"] * np.exp(-stock.spawning_time * deaths)).sum(axis=1)
        fish[:, 0] = self.coming[0] if self.coming else stock.recruits(self.eggs)
        return fish * ages["catch_weight"] * (1 - np.exp(-deaths)) / deaths

    def live(self, deaths):
        exposed, stock = self.exposed(deaths), self.stock
        self.coming = [*self.coming, stock.recruits(self.eggs)][1:]
        self.biomass, older = (self.fish @ stock.ages["wt"]).sum(), self.fish * np.exp(-deaths)
        self.fish = np.insert(older[:, :-1], 0, 0, axis=1)
        self.fish[:, -1] += older[:, -1] * stock.plus_group
        return exposed


class LiteralFleets:
    """Habitual fleets on some `LiteralStock`s, with every lever, one fleet and stock at a time.

    Each fleet is a dict of today's `effort`, `closed`, `cost_share` and `responsiveness`, and of
    lists by stock: its `catchability`, `price`, `selectivity` and `release_mortality`.
    """

    def __init__(self, stocks, fleets, area):
        self.fleets, self.area = fleets, area
        self.twins = [LiteralYears(stock, 0 * area) for stock in stocks]
        self.legal_ages, efforts = [0] * len(stocks), [each["effort"] for each in fleets]
        for _ in range(3000):
            landed, before = self._live(efforts), getattr(self, "landings", 0)
            self.landings = np.einsum("gsp,gp->gs", landed, efforts)
            if np.allclose(self.landings, before, 1e-14, 0):
                break
        self.eggs = [twin.eggs.sum() for twin in self.twins]
        self.habits = list(map(self._habit, fleets, self._pay(landed)))

    def _habit(self, fleet, pay):
        """Today's effort, pay and days by patch, and costs."""
        effort, pay, revenue = fleet["effort"].copy(), pay.copy(), self.area * fleet["effort"] @ pay
        fished = np.flatnonzero(effort * self.area)
        for patch in np.flatnonzero(fleet["closed"]):
            nearest = fished[abs(fished - patch) == abs(fished - patch).min()]
            effort[patch], pay[patch] = effort[nearest].mean(), pay[nearest].mean()
        return effort, pay, self.area * effort * pay / revenue, fleet["cost_share"] * revenue

    def _pay(self, landed):
        return [
            np.dot(f["price"], own) / self.area for f, own in zip(self.fleets, landed, strict=True)
        ]

    def _kept_and_lost(self, fleet, index):
        """By age, the shares that it lands, and that die of those which it releases."""
        is_young = self.twins[index].stock.ages["age"] < self.legal_ages[index]
        met = fleet["catchability"][index] * fleet["selectivity"][index]
        return met * ~is_young, met * is_young * fleet["release_mortality"][index]

    def _deaths(self, efforts, index):
        stock = self.twins[index].stock
        deaths = stock.ages["M"]
        for fleet, effort in zip(self.fleets, efforts, strict=True):
            discards = fleet["catchability"][index] * stock.ages["discard_selectivity"]
            killed = sum(self._kept_and_lost(fleet, index)) + discards
            deaths = deaths + np.outer(stock.time_shares @ effort, killed)
        return deaths

    def _live(self, efforts):
        """Fleets × stocks × patches: what a unit of effort lands."""
        exposed = [twin.live(self._deaths(efforts, s)) for s, twin in enumerate(self.twins)]
        return np.array(
            [
                [
                    exposed[s] @ self._kept_and_lost(fleet, s)[0] @ twin.stock.time_shares
                    for s, twin in enumerate(self.twins)
                ]
                for fleet in self.fleets
            ]
        )

    def _factors(self, efforts, limits):
        """Each fleet's in turn by Brent's method, until none changes."""
        factors, parts = np.ones(len(efforts)), limits * self.landings / self.landings.sum(axis=0)

        def excess(factor, g):
            factors[g] = factor
            used, worst = factors[:, None] * efforts, -1
            for s, twin in enumerate(self.twins):
                counted = twin.exposed(self._deaths(used, s)) @ sum(
                    self._kept_and_lost(self.fleets[g], s)
                )
                if self.landings[g, s]:
                    worst = max(worst, counted @ twin.stock.time_shares @ used[g] / parts[g, s] - 1)
            return worst

        for _ in range(100):
            before = factors.copy()
            for g in range(len(factors)):
                factors[g] = brentq(excess, 0, 1, (g,), 1e-15) if excess(1, g) > 0 else 1
            if np.abs(factors - before).max() < 1e-13:
                return factors
        raise AssertionError("the factors did not settle")

    def years(self, shut_out, shares, phase_in, legal_ages, limits):
        """Each year's profit by fleet, landings by fleet and stock, and eggs by stock."""
        self.legal_ages, pay = legal_ages, [habit[1] for habit in self.habits]
        for year in count(1):
            sizes, efforts = 1 + (shares - 1) * np.minimum(year / phase_in, 1), []
            for g, (usual, usual_pay, days, _) in enumerate(self.habits):
                rise = np.divide(pay[g], usual_pay, out=np.ones(len(days)), where=usual_pay > 0)
                drawn = rise ** self.fleets[g]["responsiveness"] * ~shut_out[g]
                sizes[g] *= days @ drawn > 0
                efforts.append(sizes[g] * usual * drawn / (days @ drawn or 1))
            limit = np.array([each[min(year, len(each)) - 1] for each in limits])
            factors = self._factors(np.array(efforts), limit)
            landed = self._live(efforts := factors[:, None] * efforts)
            pay, costs = self._pay(landed), sizes * factors * [each[3] for each in self.habits]
            profits = (self.area * efforts * pay).sum(axis=1) - costs
            landings = np.einsum("gsp,gp->gs", landed, efforts)
            yield profits, landings, [twin.eggs.sum() for twin in self.twins]


def allowed_profits(scenarios, plans, min_biomass, min_reserve=0.0, objective="mean"):
    """Each plan's profit, or −∞ if it breaks a floor. `min_biomass` has a share for each stock.

    A scenario is its probability, its cost by patch, and its `LiteralStock`s with their prices.
    """
    profits, is_allowed, shares = [], np.ones(len(plans), dtype=bool), 0
    for chance, cost, members in scenarios:
        profits.append(-plans @ cost)
        for (stock, price), floor in zip(members, min_biomass, strict=True):
            catch, biomass = stock.totals(plans)
            profits[-1] += price * catch.sum(axis=1)
            least = floor * stock.totals(0 * plans[:1])[1].sum()
            is_allowed &= biomass.sum(axis=1) >= least * (1 - 1e-9)
            shares += chance * stock.capacity / stock.capacity.sum() / len(members)
    is_allowed &= (plans == 0) @ shares >= min_reserve - 1e-12
    mean = np.array([chance for chance, *_ in scenarios]) @ profits
    return np.where(is_allowed, mean if objective == "mean" else np.min(profits, 0), -np.inf)


def random_ages(random, first_age=None):
    """Dome-shaped selectivity as often as not, with discards of the young."""
    count = random.integers(4, 16)
    first_age = random.integers(3) if first_age is None else first_age
    stage = np.arange(count)
    weight = (1 - np.exp(-random.uniform(0.1, 0.5) * (stage + 1))) ** 3 * random.uniform(1, 5)
    rising = 1 / (1 + np.exp(random.uniform(0, count / 2) - stage))
    dome = np.exp(-(((stage - random.uniform(1, count - 1)) / random.uniform(0.7, 4)) ** 2))
    return {
        "age": first_age + stage,
        "M": random.uniform(0.1, 0.3) + random.uniform(0, 0.4) / (1 + stage),
        "wt": weight,
        "catch_weight": weight * random.uniform(0.8, 1.3, count),
        "eggs": weight * (stage >= random.integers(1, count // 2 + 1)),
        "sel": [rising, dome][random.integers(2)] * random.uniform(0.5, 1.5),
        "discard_selectivity": random.choice([0, 0.6]) * (1 - rising),
    }
