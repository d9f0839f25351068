"""The coast as Takashina & Baskett (2016) write it, age by age, without msyrun's algebra."""

from itertools import product

import numpy as np


def kernel(size, distance):
    rho = np.exp(-np.arcsinh(1 / distance))
    return (1 - rho) / (1 + rho) * rho ** np.abs(np.subtract.outer(range(size), range(size)))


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
        settlers = self.survival * eggs @ self.dispersal.T
        return settlers * self.capacity / np.maximum(self.capacity + settlers, 1e-300)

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

    def settle(self, efforts):
        """Total profit and biomass of many plans, generation by generation."""
        alive = np.cumprod(np.insert(self.surviving(efforts), 0, 1, axis=-1), axis=-1)
        fertility, recruits = alive @ self.eggs, np.tile(self.capacity, (len(efforts), 1))
        going = np.arange(len(efforts))
        for _ in range(20_000):
            before = recruits[going]
            recruits[going] = self.recruits(fertility[going] * before)
            going = going[np.abs(recruits[going] - before).max(axis=1) > 1e-9]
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
    count = max(unit) + 1
    if uniform:
        by_unit = np.vstack(
            [level * np.array(list(product([0, 1], repeat=count))) for level in levels]
        )
    else:
        by_unit = np.array(list(product(levels, repeat=count)))
    return by_unit[:, unit] * ~np.array(closed)
