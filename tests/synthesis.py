"""An invented assessment, simulated season by season and laid out as Stock Synthesis would."""

from itertools import product

import numpy as np
from literal import LiteralStock, beverton_holt
from scipy.optimize import minimize_scalar

FIRST_YEAR, LAST_YEAR, BENCHMARK = 2001, 2003, 1998
AGES = 7


class Assessed:
    """Arrays are (fleets ×) morphs × seasons × ages. A morph is a sex and a time of settlement.

    Each settlement is an age, a season (from 0), a wait within that season, and a share.
    """

    def __init__(
        self,
        seed=0,
        sexes=2,
        seasons=(0.25, 0.75),
        settlements=((0, 1, 0.0, 0.7), (1, 0, 0.1, 0.3)),
        spawning=(0, 0.0),
        fleets=2,
        steepness=0.7,
        egg_factor=1.0,
    ):
        random = np.random.default_rng(seed)
        self.seasons, self.settlements, self.spawning = np.array(seasons), settlements, spawning
        self.sexes, self.steepness, self.egg_factor = sexes, steepness, egg_factor
        self.morphs = list(product(range(sexes), range(len(settlements))))
        self.female, self.recruits_unfished = 0.4, 2500.0
        shape = len(self.morphs), len(seasons), AGES
        age = np.arange(AGES) + np.cumsum([0, *seasons[:-1]])[:, None]

        def varied(*front):
            return random.uniform(0.8, 1.25, (*front, *shape))

        self.mortality = (0.2 + 0.3 / (1 + age)) * varied()
        self.weight = 3 * (1 - np.exp(-0.3 * (age + 0.5))) ** 3 * varied()
        self.fecundity = self.weight[:, spawning[0]] * (np.arange(AGES) >= 2)
        half_caught = random.uniform(1, 4, (fleets, 1, 1, 1))
        self.caught = 0.8 * varied(fleets) / (1 + np.exp(2 * (half_caught - age)))
        self.caught_weight = self.weight * varied(fleets)
        # Small fish are thrown back, and half of those die.
        self.kept = np.broadcast_to(1 / (1 + np.exp(2.5 - 2 * age)), self.caught.shape)
        self.kept_by_weight = np.sqrt(self.kept)
        self.rates = random.uniform(0.3, 1, (fleets, len(seasons)))
        # An F of 1 is the highest yearly rate at any age.
        present = np.array(
            [self.entering(m).T.cumsum().reshape(AGES, -1).T > 0 for m in range(shape[0])]
        )
        self.rates /= np.einsum("fs,fmsa,s->ma", self.rates, present * self.dying, seasons).max()

    @property
    def dying(self):
        return self.caught * (1 + self.kept) / 2

    def entering(self, morph):
        """Seasons × ages: the fish that one recruit adds to a morph."""
        sex, settlement = self.morphs[morph]
        age, season, wait, share = self.settlements[settlement]
        fish = np.zeros((len(self.seasons), AGES))
        share *= 1 if self.sexes == 1 else [self.female, 1 - self.female][sex]
        fish[season, age] = share * np.exp(self.mortality[morph, season, age] * wait)
        return fish

    def year(self, fish, effort, born):
        """Ages `fish` (… × morphs × ages) in place. `born` gives the recruits of each age."""
        totals = dict.fromkeys(("landed", "eggs", "dead", "by_fleet"), 0)
        entering = np.array([self.entering(morph) for morph in range(len(self.morphs))])
        for season, length in enumerate(self.seasons):
            fish += entering[:, season] * born[..., None, :]
            if season == 0:
                totals["biomass"] = (fish * self.weight[:, 0]).sum(axis=(-1, -2))
            rate = effort[..., None, None, None] * self.rates[:, season, None, None]
            deaths = self.mortality[:, season] + (rate * self.dying[:, :, season]).sum(axis=-3)
            if season == self.spawning[0]:
                spawners = (fish * np.exp(-deaths * self.spawning[1]))[
                    ..., : len(self.settlements), :
                ]
                eggs = spawners * self.fecundity[: len(self.settlements)]
                totals["eggs"] = self.egg_factor * eggs.sum(axis=(-1, -2))
            exposed = (fish * (1 - np.exp(-deaths * length)) / deaths)[..., None, :, :]
            hauled = exposed * rate * (self.caught * self.caught_weight)[:, :, season]
            kept = self.kept_by_weight[:, :, season]
            totals["landed"] += (hauled * kept).sum(axis=(-1, -2, -3))
            totals["by_fleet"] += (hauled * kept).sum(axis=(-1, -2))
            totals["dead"] += (hauled * (1 + kept) / 2).sum(axis=(-1, -2))  # By fleet.
            fish *= np.exp(-deaths * length)
        fish[..., -2] += fish[..., -1]
        fish[..., 1:] = fish[..., :-1].copy()
        fish[..., 0] = 0
        return totals

    def steady(self, effort):
        """The fish and the totals that one recruit a year leads to."""
        effort = np.asarray(effort, float)
        fish = np.zeros((*effort.shape, len(self.morphs), AGES))
        for _ in range(170):
            totals = self.year(fish, effort, np.ones(AGES))
        return fish, totals

    def equilibrium(self, effort):
        """Of the stock without space."""
        each, unfished = self.steady(effort)[1], self.steady(0)[1]["eggs"]
        spr, h = each["eggs"] / unfished, self.steepness
        recruits = self.recruits_unfished * (4 * h * spr - (1 - h)) / ((5 * h - 1) * spr)
        return {name: recruits * value for name, value in each.items()} | {"spr": spr}

    def last_years(self):
        """The fish as its last year and the next begin, and the last one's recruits and catch."""
        luck = np.random.default_rng(1).lognormal(0, 0.5, AGES)
        born = 0.8 * self.recruits_unfished * luck
        fish, first = (
            self.steady(0.5)[0] * born,
            [self.entering(m)[0] for m, _ in enumerate(self.morphs)],
        )
        last = fish + first * born
        totals = self.year(fish, np.array(0.4), born)
        return last, fish + first * np.roll(born, 1), born[0], totals

    def onward(self, effort, years):
        """The landings and the eggs of the years after its last."""
        fish, born, h = self.last_years()[1], np.zeros(AGES), self.steepness
        unfished, fish[:, 0] = self.equilibrium(0)["eggs"], 0
        for year in range(years):
            born = np.roll(born, 1) * (year > 0)  # Year 1's fish hold those that settle at age 1.
            left = self.year(fish.copy(), np.array(effort), born)["eggs"] / unfished
            born[0] = self.recruits_unfished * 4 * h * left / (1 - h + (5 * h - 1) * left)
            yield self.year(fish, np.array(effort), born)["landed"], left

    def best(self, catch):
        """The equilibrium at which the "dead" or the "landed" catch is largest."""
        found = minimize_scalar(
            lambda f: -self.equilibrium(f)[catch].sum(), bounds=(0, 2), options={"xatol": 1e-5}
        )
        return self.equilibrium(found.x) | {"effort": found.x}


class AssessedOnACoast(LiteralStock):
    def __init__(self, assessed, dispersal, habitat):
        self.assessed, self.capacity = assessed, np.array(habitat, float)
        self.threshold, self.curve = (
            (1 - assessed.steepness) / 4 / assessed.steepness,
            beverton_holt,
        )
        self.time_shares = np.eye(len(habitat))
        self.disperse_by(dispersal)
        self.capacity *= 1e6
        self.capacity *= assessed.recruits_unfished / self.settled(0 * self.capacity[None]).sum()

    def lifetime(self, effort):
        distinct, index = np.unique(effort, return_inverse=True)
        totals = self.assessed.steady(distinct)[1]
        return [totals[name][index].reshape(effort.shape) for name in ("landed", "eggs", "biomass")]

    def path(self, before, after, years):
        recruits = self.settled(before[None])[0]
        fish, born = (
            recruits[:, None, None] * self.assessed.steady(before)[0],
            np.tile(recruits[:, None], AGES),
        )
        for _ in range(years):
            # No fish of age 0 spawns, so this year's eggs are known before its recruits are.
            born[:, 1:] = born[:, :-1].copy()
            born[:, 0] = self.recruits(self.assessed.year(fish.copy(), after, born)["eggs"])
            totals = self.assessed.year(fish, after, born)
            yield totals["landed"].sum(), totals["biomass"].sum()


def line(*cells):
    flat = [cell for each in cells for cell in np.ravel(each).tolist()]
    return " ".join(f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in flat)


def report(stock, version="3.30.18", curve=3, msy=None, benchmarks=True, forecast=True):
    """Only the rows for the benchmarks hold the stock's values, unless there are none."""
    old, new = version.startswith("3.24"), version >= "3.30.23"
    has_rates = not old and version >= "3.30.12"
    best, unfished = msy or stock.best("dead"), stock.equilibrium(0)
    ages, seasons = np.arange(AGES), range(len(stock.seasons))
    fleets, own_year = range(len(stock.rates)), BENCHMARK if benchmarks else LAST_YEAR
    years = {year: 1.0 if year == own_year else 0.8 * benchmarks for year in (BENCHMARK, LAST_YEAR)}
    # Version 3.24 numbers a morph for every season, whether or not fish settle in it.
    timing = [s[1] + 1 if old else i + 1 for i, s in enumerate(stock.settlements)]
    timings = len(seasons) if old else len(timing)
    morphs = [
        (m, sex + 1, timing[i], sex * timings + timing[i])
        for m, (sex, i) in enumerate(stock.morphs)
    ]
    start = sum(stock.seasons[: stock.spawning[0]])
    parts = {"DEFINITIONS": [line("Season_Durations:", stock.seasons)]}
    if has_rates:
        parts["DEFINITIONS"] += [
            line("Spawn_month:", 1.0 + 12 * (start + stock.spawning[1])),
            line(
                "spawntiming as frac. of year:" if new else "Spawn_timing_in_season:",
                stock.spawning[1],
            ),
        ]
    parts["PARAMETERS"] = ["Num Label Value Phase", line(1, "SR_BH_steep", stock.steepness, -4)]
    parts["DEFINITIONS"] += [line("Fleet_name:", [f"Gear{f + 1}" for f in fleets])]
    parts["PARAMETERS"] += [line(3, "SR_sigmaR", 0.55, -4)]
    parts["PARAMETERS"] += [line(2, "FracFemale_GP_1", stock.female, -9)] * (not old)
    derived = {
        "SSB_Virgin": unfished["eggs"] * (1.1 if benchmarks else 1),
        "Recr_Virgin": stock.recruits_unfished,
    }
    if benchmarks:
        dead, landed = (
            ("Dead_Catch_MSY", "Ret_Catch_MSY") if has_rates else ("TotYield_MSY", "RetYield_MSY")
        )
        derived |= {"SSB_Unfished": unfished["eggs"], "SPR_MSY": best["spr"]}
        derived |= {dead: best["dead"].sum(), landed: best["landed"]}
    parts["DERIVED_QUANTITIES"] = ["SPR_basis: 1-SPR", "Label Value StdDev"]
    parts["DERIVED_QUANTITIES"] += [line(" ", name, value, 0) for name, value in derived.items()]

    of_sex = [stock.female, 1 - stock.female] if stock.sexes == 2 else [1.0]
    if old:
        rows = [
            line(1, s + 1, season + 1, 1, of_sex[s] * share, 1)
            for s in range(stock.sexes)
            for _, season, _, share in stock.settlements
        ]
        parts["RECRUITMENT_DIST_BENCHMARK_from_years:"] = [
            "G_pattern Gender Seas Area Value Used?",
            *rows,
        ]
    else:
        header = "Settle# settle_timing# G_pattern Area Settle_Month Seas Age Time_w/in_seas "
        parts["RECRUITMENT_DIST_" + ("Bmark" if benchmarks else "endyr")] = [
            header + ("recr_dist_F" if new else "Frac/sex")
        ] + [
            line(i, i, 1, 1, 1, season + 1, age, wait, of_sex[0] * share)
            for i, (age, season, wait, share) in enumerate(stock.settlements, 1)
        ]
    parts["MORPH_INDEXING"] = ["Index Gpattern Gender Sub_Morph" if old else "Index GP Sex Platoon"]
    parts["MORPH_INDEXING"] += [
        line(i + 1, 1, i // timings + 1, 1) for i in range(stock.sexes * timings)
    ]
    # In the last year the fleets' shares are not those of the benchmarks.
    last_rates = stock.rates * (np.arange(1, len(fleets) + 1)[:, None] if benchmarks else 1)
    amounts = [f"{name}:_{f + 1}" for name in ("F", "retain(B)", "dead(B)") for f in fleets]
    parts["TIME_SERIES"] = [line("Area Yr Era Seas SpawnBio Recruit_0", amounts)]
    last, following, recruits, catch = stock.last_years()
    for (year, era, left), s in product(
        [(FIRST_YEAR, "TIME", 0.9), (LAST_YEAR, "TIME", 0.45), (2004, "FORE", 0.3)], seasons
    ):
        eggs = left * unfished["eggs"] if s == stock.spawning[0] else "_"
        yearly = [last_rates[:, s], *(catch[n] / len(seasons) for n in ("by_fleet", "dead"))]
        parts["TIME_SERIES"].append(line(1, year, era, s + 1, eggs, recruits * (s == 0), *yearly))
    parts["NUMBERS_AT_AGE"] = [line("Area Morph Yr Seas Beg/Mid", ages)] + [
        line(1, morph, year, s + 1, moment, fish[m] * (1.0 if (s, moment) == (0, "B") else 0.9))
        for year, fish in [(LAST_YEAR, last), (LAST_YEAR + 1, following)][: 1 + forecast]
        for (m, *_, morph), s, moment in product(morphs, seasons, "BM")
    ]
    parts["SPAWN_RECRUIT" + f" Function: {curve}" * (not new)] = [f"{curve} # SR_Function"] * new

    selex = parts["AGE_SELEX"] = [
        "Asel_is_age_selectivity_alone",
        line("Factor Fleet Yr Seas Sex Morph Label", ages),
    ]
    mortality, weights = [], [line("Morph Yr Seas", ages)]
    for (m, sex, settlement, morph), s in product(morphs, seasons):
        for year, scale in years.items():
            weights.append(line(morph, year, s + 1, scale * stock.weight[m, s]))
            if s == stock.spawning[0] and sex == 1:
                selex.append(
                    line("Fecund NA", year, s + 1, 1, morph, "x", scale * stock.fecundity[m])
                )
            if new or year == own_year:
                era = [year, "BENCH" if year == BENCHMARK else "TIME"] * new
                mortality.append(
                    line(1, sex, settlement, s + 1, *era, scale * stock.mortality[m, s])
                )
        for f in fleets:
            caught, weight = stock.caught[f, m, s], stock.caught_weight[f, m, s]
            kept, by_weight = stock.kept[f, m, s], stock.kept_by_weight[f, m, s]
            rows = {"Asel2": caught, "bodywt": weight}
            rows |= {"F": 0.3 * stock.rates[f, s] * caught} if has_rates else {}
            for (name, values), (year, scale) in product(rows.items(), years.items()):
                selex.append(line(name, f + 1, year, s + 1, sex, morph, "x", scale * values))
            later = {"sel_nums": 1, "sel*ret_nums": kept, "dead_nums": (1 + kept) / 2}
            later |= {
                "sel*wt": 2 * weight,
                "sel*ret*wt": 2 * weight * by_weight,
                "dead*wt": weight * (1 + by_weight),
            }
            selex += [
                line(name, f + 1, 2004, s + 1, sex, morph, "x", 0.7 * caught * v)
                for name, v in later.items()
            ]
    header = "Bio_Pattern Gender BirthSeas Seas" if old else "Bio_Pattern Sex Settlement Seas"
    title = "Natural_Mortality" + ("" if old or new else "_Bmark" if benchmarks else "_endyr")
    parts[title] = [line(header + " Yr Era" * new, ages), *mortality]
    parts["MEAN_BODY_WT(Begin)"] = weights
    if benchmarks:
        names = [f"catch:_{f + 1}" if old else f"Boats({f + 1})" for f in fleets]
        parts["SPR/YPR_Profile"] = [line("Iter Fmult SPR", names, names * (not old))] + [
            line(1, 0.1, each["spr"], each["dead"], [4.0] * len(fleets) * (not old))
            for each in (stock.equilibrium(0.02), best)
        ]
    parts["Z_AT_AGE_Annual_1"] = [" Note:  Z calculated as a log ratio"]
    indent = " " * (version == "3.30.16")
    text = [f"#V{version};_invented", "#C TIME_SERIES is only named in this comment"]
    for keyword, lines in parts.items():
        text += ["#" if new else "", indent + keyword + " report:1" * has_rates, *lines]
    return "\n".join(text) + "\n"
