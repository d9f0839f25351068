"""The fleets of a Stock Synthesis assessment, summed in the proportions of its benchmarks."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from msyrun.arrays import Array, ratio
from msyrun.inputs.assessments.report import Report
from msyrun.models.per_recruit import Life

FLEET_CATCH = re.compile(r"catch:_(\d+)|.*\((\d+)\)(?:Dead)?")
MAX_STEPS, TOLERANCE = 200, 1e-8


@dataclass(frozen=True)
class Fleets:
    """What a fleet's F of 1 kills and lands, in numbers and in weight, for each fish.

    Arrays are fleets × morphs × ages × seasons. Rates of F are fleets × seasons.
    """

    numbers: list[int]
    dead: Array
    landed: Array
    dead_weight: Array
    landed_weight: Array

    def columns(self, rates: Array, body_weight: Array) -> dict[str, Array]:
        """As in a table by age. `body_weight` stands in where nothing is landed."""
        dead, landed, dead_weight, landed_weight = (
            np.einsum("fmas,fs->mas", each, rates).ravel()
            for each in (self.dead, self.landed, self.dead_weight, self.landed_weight)
        )
        discarded = np.maximum(dead - landed, 0)
        return {
            "selectivity": landed,
            "catch_weight": np.where(landed > 0, ratio(landed_weight, landed), body_weight),
            "discard_selectivity": discarded,
            "discard_weight": ratio(np.maximum(dead_weight - landed_weight, 0), discarded),
        }

    def alone(self, fleet: int, rates: Array) -> dict[str, Array]:
        """The columns in which all the fleets fish, but only this one's dead catch is counted."""
        dead = self.dead * rates[:, None, None]
        return {
            "selectivity": dead[fleet].ravel(),
            "catch_weight": ratio(self.dead_weight[fleet], self.dead[fleet]).ravel(),
            "discard_selectivity": np.delete(dead, fleet, axis=0).sum(axis=0).ravel(),
        }


@dataclass(frozen=True)
class Sectors:
    """The fleets one by one: their `rates` at the benchmarks, and their recent yearly catches."""

    names: list[str]
    fleets: Fleets
    rates: Array
    landings: Array
    killed: Array

    def gear(self, is_chosen: Array, body_weight: Array) -> dict[str, Array]:
        """The columns by age of some of them together, with a highest rate of 1."""
        rates = self.rates if self.rates[is_chosen].any() else np.ones_like(self.rates)
        columns = self.fleets.columns(rates * is_chosen[:, None], body_weight)
        dying = "selectivity", "discard_selectivity"
        highest = np.sum([columns[name] for name in dying], axis=0).max()
        return columns | {name: ratio(columns[name], highest) for name in dying}


def rates_from_profile(
    report: Report, fleets: Fleets, start: Array, life: Callable[[dict[str, Array]], Life]
) -> Array:
    """The rates that give the fleets their shares of the MSY, at its spawning ratio.

    Up to version 3.30.11 a report does not state them. Seasons keep the proportions in `start`.
    """
    profile = report.table("SPR/YPR_Profile", "Fmult")
    profile = profile.where(np.array([len(row) >= len(profile.header) for row in profile.rows]))
    headers: dict[int, str] = {}
    for header in profile.header:
        if found := FLEET_CATCH.fullmatch(header):
            headers.setdefault(int(found[1] or found[2]), header)
    catches = np.array([profile.numbers(headers.get(n, "a fleet")) for n in fleets.numbers])
    miss = np.nan_to_num(np.abs(catches.sum(axis=0) - report.stored_msy), nan=np.inf)
    if not np.isfinite(miss).any():
        raise profile.error("has no catches")
    wanted, spr = catches[:, miss.argmin()], profile.numbers("SPR")[miss.argmin()]
    wanted = wanted / wanted.sum()
    rates = np.where(start.any(axis=1, keepdims=True), start, 0.01) * (wanted > 0)[:, None]
    for _ in range(MAX_STEPS):
        lives = [life(fleets.alone(fleet, rates)) for fleet in range(len(wanted))]
        totals = [each.per_recruit(np.ones(1)) for each in lives]
        catch = np.concatenate([each.catch for each in totals])
        harder = np.log(spr) / np.log(totals[0].eggs / lives[0].unfished.eggs)
        factor = np.where(wanted > 0, harder * ratio(wanted * catch.sum(), catch), 1)
        if np.abs(factor - 1).max() < TOLERANCE:
            return rates
        rates = rates * factor[:, None]
    raise profile.error("has catches that no mix of the fleets was found to give")
