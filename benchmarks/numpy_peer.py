"""Habitual fleets in plain NumPy, age by age, as the equations are written.

That is, with a fishing mortality and a catch for each fleet, age and patch. If it `is_factored`,
matrix products take the place of those arrays. It takes the fitted fishery, and shares with msyrun
its sparse products for adults and larvae.
"""

import numpy as np

from msyrun.models.fishery import Population
from msyrun.solvers.coast.today import Today


class _Stock:
    """`fish` is ages × patches. It has one season and sex, and no plus group."""

    def __init__(self, today: Today, index: int) -> None:
        fishery = today.fishery
        self.own: Population = fishery.populations[index]
        targets = [fleet.targets[index] for fleet in fishery.scenarios[0].fleets]
        self.catchability = np.array([self.own.catchability * t.catchability for t in targets])
        self.price = np.array([each.price for each in targets])
        self.selectivity = np.array([each.life.schedules[0].killed[0] for each in targets])
        self.by_age = self.own.life.schedules[0]
        self.time_shares = self.own.home_range.time_shares(self.own.habitat[0])
        self.capacity = fishery.unfished.capacity[0, index]
        deaths = self.by_age.mortality.T + self.selectivity.T @ self._felt(today.efforts[0, :, 0])
        alive = np.insert(np.exp(-deaths[:-1]), 0, 1, axis=0).cumprod(axis=0)
        self.first = self.fish = today.start.state.recruits[0, index] * alive

    def _felt(self, efforts: np.ndarray) -> np.ndarray:
        return self.catchability[:, None] * [self.time_shares @ each for each in efforts]

    def year(self, efforts: np.ndarray, is_factored: bool = False) -> np.ndarray:
        """What each fleet lands for a unit of its effort in each patch."""
        felt, weight = self._felt(efforts), self.by_age.weight
        if is_factored:
            deaths = self.by_age.mortality.T + self.selectivity.T @ felt
            surviving = np.exp(-deaths)
            rate = (self.selectivity * weight) @ (self.fish * (1 - surviving) / deaths)
        else:
            fishing = self.selectivity[:, :, None] * felt[:, None]
            deaths = self.by_age.mortality.T + fishing.sum(axis=0)
            surviving = np.exp(-deaths)
            caught = self.selectivity[:, :, None] / deaths * (self.fish * (1 - surviving))
            rate = (caught * weight[:, None]).sum(axis=1)
        eggs = self.by_age.eggs @ self.fish
        self.totals = eggs.sum(), (weight @ self.fish).sum()
        settlers = self.own.survival * self.own.dispersal.spread(eggs[None])[0]
        recruits = settlers * self.capacity / (settlers + self.capacity)
        self.fish = np.vstack([recruits, (self.fish * surviving)[:-1]])
        return self.catchability[:, None] * [self.time_shares.T @ each for each in rate]


class Peer:
    def __init__(self, today: Today) -> None:
        fishery, fleets = today.fishery, today.fishery.scenarios[0].fleets
        self.stocks = [_Stock(today, index) for index in range(fishery.stocks)]
        self.price = np.array([each.price for each in self.stocks])[..., None]
        self.usual, self.area = today.efforts[0, :, 0], fishery.area
        self.usual_pay = self._pay(np.array([each.year(self.usual) for each in self.stocks]))
        self.cost_share = np.array([each.cost_share for each in fleets])
        self.responsiveness = np.array([[each.responsiveness] for each in fleets])

    def _pay(self, catch_per_effort: np.ndarray) -> np.ndarray:
        return (self.price * catch_per_effort).sum(axis=0) / self.area

    def path(self, is_open: np.ndarray, share: float, years: int, is_factored: bool) -> list:
        """By year: each fleet's profit, its landings of each stock, and their eggs and biomass."""
        for stock in self.stocks:
            stock.fish = stock.first
        earned = self.area * self.usual * self.usual_pay
        days, costs = earned / earned.sum(axis=1)[:, None], self.cost_share * earned.sum(axis=1)
        pay, accounts = self.usual_pay, []
        for _ in range(years):
            drawn = (pay / self.usual_pay) ** self.responsiveness * is_open
            efforts = share * self.usual * drawn / (days * drawn).sum(axis=1)[:, None]
            landed = np.array([each.year(efforts, is_factored) for each in self.stocks])
            pay, landings = self._pay(landed), (efforts * landed).sum(axis=2)
            profits = (self.price[..., 0] * landings).sum(axis=0) - share * costs
            accounts.append((profits, landings.T, *np.transpose([s.totals for s in self.stocks])))
        return list(map(np.array, zip(*accounts, strict=True)))
