"""What must not change an answer: the order of the rows, the units, and saying a thing twice."""

import numpy as np
import pytest
from helpers import columns_of, solved
from hypothesis import given
from hypothesis import strategies as st

TOTALS = ("profit", "catch", "biomass", "unfished_biomass")
FISHERS = st.sampled_from(["given", "managed", "open_access", "mobile"])


def numbers(low, high, *shape):
    if shape:
        return st.lists(numbers(low, high, *shape[1:]), min_size=shape[0], max_size=shape[0]).map(
            np.array
        )
    return st.floats(low, high)


@st.composite
def coasts(draw):
    size = draw(st.integers(2, 4))
    has_habitat = np.array(
        [True, *draw(st.lists(st.booleans(), min_size=size - 1, max_size=size - 1))]
    )
    return {
        "species": draw(st.sampled_from(["cabezon", "red_abalone"])),
        "habitat": draw(numbers(0.1, 4, size)) * has_habitat,
        "connectivity": draw(numbers(0.01, 1 / size, size, size)),
        "replacement_threshold": draw(numbers(0.02, 0.5)),
        "cost": draw(numbers(10, 2000, size)),
        "effort": draw(numbers(0.01, 0.3, size)),
        "price": 1.0,
        "capacity": 1e4,
        "max_effort": 0.6,
    }


def totals(coast, fishers, uncertainty=None):
    """A plan's profit is exact, but only to its square root do its catch and biomass follow."""
    parameters = coast | {"connectivity": columns_of(coast["connectivity"])}
    if fishers == "managed":
        parameters |= {"effort": None, "min_biomass": 0.4}
    elif fishers != "given":
        parameters["fishers"] = fishers
    row = solved({"model": "coast", "parameters": parameters, "uncertainty": uncertainty})
    assert row["status"] == "ok"
    skipped = {"managed": ("catch", "biomass"), "open_access": ("profit",)}.get(fishers, ())
    return {name: row[name].item() for name in TOTALS if name not in skipped}


def same(expected):
    return pytest.approx(expected, rel=1e-5, abs=1e-4)


def of_patches(coast, patches):
    by_patch = {name: coast[name][patches] for name in ("habitat", "cost", "effort")}
    return coast | by_patch | {"connectivity": coast["connectivity"][np.ix_(patches, patches)]}


@given(coasts(), FISHERS, st.data())
def test_the_order_of_the_rows(coast, fishers, data):
    order = data.draw(st.permutations(range(len(coast["habitat"]))))
    assert totals(of_patches(coast, order), fishers) == same(totals(coast, fishers))


@given(coasts(), FISHERS, numbers(1e-3, 1e3), numbers(1e-3, 1e3))
def test_the_units_of_money_and_of_fish(coast, fishers, money, fish):
    converted = {"price": money / fish, "cost": money * coast["cost"], "capacity": 1e4 * fish}
    found = totals(coast | converted, fishers)
    restored = {name: v / (money if name == "profit" else fish) for name, v in found.items()}
    assert restored == same(totals(coast, fishers))


@given(coasts(), FISHERS, numbers(0.2, 5))
def test_the_unit_of_effort(coast, fishers, catchability):
    converted = {name: coast[name] / catchability for name in ("effort", "max_effort")}
    converted |= {"catchability": catchability, "cost": coast["cost"] * catchability}
    assert totals(coast | converted, fishers) == same(totals(coast, fishers))


@given(coasts(), st.sampled_from(["given", "open_access"]), numbers(0.1, 0.9))
def test_a_patch_split_in_two(coast, fishers, share):
    """Not under a plan, which could use the finer patches, nor a fleet, whose size counts them."""
    size = len(coast["habitat"])
    split, part = of_patches(coast, [*range(size), 0]), np.r_[share, np.ones(size - 1), 1 - share]
    split |= {name: part * split[name] for name in ("habitat", "cost")}
    split["connectivity"] = part[:, None] * split["connectivity"]
    assert totals(split, fishers) == same(totals(coast, fishers))


@given(coasts(), FISHERS, st.sampled_from(["mean", "worst"]), numbers(0.1, 0.9))
def test_a_scenario_given_twice(coast, fishers, objective, share):
    def cases(*chances):
        factors = zip((1.0, 1.5, 1.5), chances, strict=False)
        return {"cases": [{"price": price, "probability": chance} for price, chance in factors]}

    coast |= {"objective": objective}
    twice = totals(coast, fishers, cases(0.5, share / 2, (1 - share) / 2))
    assert twice == same(totals(coast, fishers, cases(0.5, 0.5)))


@given(coasts(), FISHERS, numbers(0.1, 0.9))
def test_a_stock_split_in_two(coast, fishers, share):
    halves = {"a": {"capacity": 1e4 * share}, "b": {"capacity": 1e4 * (1 - share)}}
    assert totals(coast | {"stocks": halves}, fishers) == same(totals(coast, fishers))
