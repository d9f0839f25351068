from dataclasses import replace

import numpy as np
import pytest
from helpers import SHORT_COAST, columns_of, one, run
from literal import LiteralCoast, kernel

from msyrun.models.coast import Coast, evaluate
from msyrun.models.dispersal import Connectivity, Kernel
from msyrun.models.habitat import autoregressive_habitat
from msyrun.models.life_history import SPECIES

EFFORT = np.array([0.0, 0.1, 0.3, 0.0, 0.2, 0.1, 0.25, 0.4])


def coasts():
    random = np.random.default_rng(1)
    for species in SPECIES:
        for timing in "balanced", "printed":
            yield species, timing, 8, None, 0.01
        yield species, "balanced", 8, random.uniform(0, 0.1, (8, 8)), 0.01
    yield "cabezon", "balanced", 8, None, 6e-4
    yield "cabezon", "printed", 64, random.uniform(0, 1 / 64, (64, 64)), 1e-4


@pytest.mark.parametrize(("species", "timing", "size", "matrix", "survival"), list(coasts()))
def test_equilibrium_and_egg_values_match_a_yearly_simulation(
    species, timing, size, matrix, survival
):
    life, distance = SPECIES[species]
    habitat, effort = np.resize(SHORT_COAST, size), np.resize(EFFORT, size)
    dispersal = kernel(size, distance) if matrix is None else matrix
    literal = LiteralCoast(
        replace(life, catch_timing=timing), dispersal, habitat, survival, 3000, 2.5
    )
    given = {"habitat": habitat, "effort": effort, "price": 2.5, "settler_survival": survival}
    given |= {} if matrix is None else {"connectivity": columns_of(matrix)}
    found = run("coast", output="patches", species=species, catch_timing=timing, **given)
    for name, expected in zip(
        ("profit", "catch", "biomass"), literal.simulate(effort), strict=True
    ):
        assert found[name] == pytest.approx(expected, rel=1e-8)
    for patch in 0, 2, 7:
        eggs = 1e-5 * found["recruits"].max() * life.unfished.eggs * (np.arange(size) == patch)
        more, fewer = (
            literal.simulate(effort, extra_eggs=sign * eggs)[0].sum() for sign in (1, -1)
        )
        assert found["egg_value"][patch] == pytest.approx(
            (more - fewer) / (2 * eggs.sum()), rel=1e-4
        )


@pytest.mark.parametrize("mortality", [0, 1e-4, 0.25])
@pytest.mark.parametrize("species", SPECIES)
def test_derivatives_and_the_bound_on_concavity(species, mortality):
    life = replace(SPECIES[species].life_history, natural_mortality=mortality)
    effort = np.linspace(1e-4, 3, 3001)
    below, at, above = (np.array(life.per_recruit(effort + shift)) for shift in (-2e-5, 0, 2e-5))
    value, slope, curvature = map(np.array, life.derivatives(effort))
    size = np.abs(at).max(axis=1, keepdims=True)
    assert value / size == pytest.approx(at / size, abs=1e-12)
    assert slope / size == pytest.approx((above - below) / 4e-5 / size, abs=1e-5)
    assert curvature / size == pytest.approx((above - 2 * at + below) / 4e-10 / size, abs=1e-3)
    assert (np.repeat(life.catch_concavity(effort[::100])[:-1], 100) >= -curvature[0, :-1]).all()


@pytest.mark.parametrize(("size", "distance"), [(1, 5), (2, 0.1), (50, 5), (50, 1e4)])
def test_kernel_equals_its_dense_matrix(size, distance):
    random, matrix = np.random.default_rng(0), kernel(size, distance)
    source, gain = random.random((2, 3, size))
    habitable = np.arange(size) % 3 != 1
    for dispersal in Kernel(distance), Connectivity(matrix):
        x = dispersal.solve(source, gain)
        assert dispersal.spread(source) == pytest.approx(source @ matrix.T)
        assert x == pytest.approx((source + gain * x) @ matrix.T)
        assert dispersal.retention(habitable) == pytest.approx(
            np.linalg.eigvalsh(matrix[habitable][:, habitable])[-1]
        )


def test_one_runaway_landscape_spares_the_others():
    gain = np.array([[0.5], [50], [0.5]]) * np.ones(6)
    for dispersal in Kernel(1), Connectivity(kernel(6, 1)):
        x = dispersal.solve(np.ones((3, 6)), gain)
        assert np.isnan(x).all(axis=1).tolist() == [False, True, False]
        assert x[0] == pytest.approx(x[2])


@pytest.mark.parametrize("copies", [1, 20])
def test_the_two_clippings(copies):
    noise, phi1 = np.tile([1.0, -3, 2, 1], (copies, 1)), np.full(copies, 0.5)
    assert autoregressive_habitat(noise, phi1, "after")[-1].tolist() == [1, 0, 0.75, 1.375]
    assert autoregressive_habitat(noise, phi1, "inside")[-1].tolist() == [1, 0, 2, 2]


def test_the_stock_collapses_at_the_replacement_threshold():
    life = SPECIES["cabezon"].life_history
    share = (life.per_recruit(np.array([0.5])).eggs / life.unfished.eggs).item()
    given = {"species": "cabezon", "habitat": SHORT_COAST, "replacement_threshold": share}
    table = run("coast", {"effort": [0.499, 0.501]}, **given)
    assert table["biomass"][0] > 0 == table["biomass"][1]
    assert "cannot persist under this effort" in table["message"][1]


def test_totals_follow_from_the_patches():
    given = {"species": "cabezon", "habitat": SHORT_COAST, "effort": EFFORT, "units": 4}
    given |= {"subdivision_cost": 10, "subdivision_exponent": 2}
    row, patches = one("coast", **given), run("coast", output="patches", **given)
    assert row["reserve_fraction"] == pytest.approx(1 / 6)
    assert row["reserved_habitat"] == pytest.approx(2.6 / 6.9)
    assert row["mean_effort"] == pytest.approx(1.35 / 6)
    assert row["unprofitable_patches"] == (patches["profit"] < 0).sum() == 2
    assert row["net_benefit"] == pytest.approx(patches["profit"].sum() - 160)
    assert row["unfished_biomass"] == pytest.approx(
        one("coast", **given | {"effort": 0})["biomass"]
    )


def test_units_start_where_the_interface_says():
    patches = run("coast", output="patches", species="cabezon", habitat=[1] * 10, units=4)
    assert patches["unit"].tolist() == [1, 1, 2, 2, 2, 3, 3, 4, 4, 4]


def test_a_trial_is_the_same_landscape_whatever_else_changes():
    def habitats(sweep=None, **given):
        return run("coast", sweep, "patches", species="cabezon", n_patches=16, **given)[
            "habitat"
        ].reshape(-1, 16)

    few = habitats(trials=3)
    crossed = habitats({"units": [1, 16], "strategy": ["fine", "uniform"]}, trials=70)
    assert (crossed.reshape(4, 70, 16)[:, :3] == few).all()
    assert len({tuple(row) for row in [*few, *habitats(trials=3, seed=1)]}) == 6


@pytest.mark.parametrize("step", [None, 0.1])
def test_unprofitable_landscapes_are_redrawn_and_counted(step):
    table = run("coast", species="cabezon", trials=40, cost=20_000, units=1, effort_step=step)
    assert (table["profit"] > 0).all()
    assert table["redraws"].min() == 0 < table["redraws"].max()


@pytest.mark.parametrize(
    ("given", "culprit"),
    [({"cost": 1e9}, "lower cost"), ({"settler_survival": 1e-9}, "settler_survival")],
)
def test_no_profitable_landscape_names_the_likely_parameter(given, culprit):
    with pytest.warns(UserWarning, match="none of 100 generated landscapes"):
        row = one("coast", species="cabezon", **given)
    assert row["status"] == "failed"
    assert culprit in row["message"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"cost": 1e6}, "do not fish"),
        ({"closed": True}, "do not fish"),
        ({"min_reserve": 1}, "do not fish"),
        ({"min_biomass": 1}, "do not fish"),
        ({"settler_survival": 1e-6}, "cannot persist"),
        ({"replacement_threshold": 1.2}, "cannot persist"),
        ({"habitat": [0, 0]}, "cannot persist"),
    ],
)
def test_a_given_habitat_that_cannot_pay(given, message):
    row = one("coast", **{"species": "cabezon", "habitat": SHORT_COAST} | given)
    assert (row["status"], row["profit"], row["profit_bound"], row["gap"]) == ("ok", 0, 0, 0)
    assert message in row["message"]


def test_a_binding_max_effort_is_reported():
    table = run("coast", {"max_effort": [0.05, 3]}, species="cabezon", habitat=SHORT_COAST)
    assert ["max_effort binds" in message for message in table["message"]] == [True, False]


def test_an_equilibrium_that_does_not_converge_fails(monkeypatch):
    monkeypatch.setattr("msyrun.models.coast.MAX_NEWTON_STEPS", 1)
    with pytest.warns(UserWarning, match="did not converge"):
        row = one("coast", species="cabezon", habitat=SHORT_COAST, settler_survival=6e-4)
    assert row["status"] == "failed"


@pytest.mark.parametrize("threshold", [0.01, 0.3, 0.6])
def test_single_precision_products_lose_no_digits(threshold, monkeypatch):
    """Over 500 patches, GMRES multiplies by a rounded matrix. Some entries underflow in it."""
    random, size = np.random.default_rng(0), 520
    place, (life, _) = np.sort(random.uniform(0, 100, size)), SPECIES["cabezon"]
    matrix = np.exp(-np.abs(place[:, None] - place - 1)) * random.lognormal(0, 0.5, (size, size))
    matrix *= 0.6 / matrix.sum(axis=0).max()
    habitat, effort = random.lognormal(0, 2, size), random.uniform(0, 0.15, size)
    habitat[::50] *= threshold > 0.1  # Patches without gain take another path.
    dispersal = Connectivity(matrix)
    monkeypatch.setattr(Connectivity, "_directly", lambda *_: pytest.fail("GMRES gave up"))
    survival = 1 / (threshold * life.unfished.eggs * dispersal.retention(habitat > 0))
    found = evaluate(
        Coast(life, dispersal, 1e4 * habitat[None], survival[None]), effort[None], 1, 0
    )
    assert dispersal._rough.dtype == dispersal.reversed()._rough.dtype == np.float32

    literal = LiteralCoast(life, matrix, habitat, survival, 0)
    recruits = literal.recruits_after(effort, generations=3000)
    assert recruits.sum() > 1
    assert found.recruits[0] == pytest.approx(recruits, rel=1e-9, abs=1e-12)
    each = life.per_recruit(effort)
    settlers = survival * matrix @ (each.eggs * recruits)
    success = survival * (recruits / settlers) ** 2
    system = np.eye(size) - matrix.T * (success * each.eggs)
    value = np.linalg.solve(system, matrix.T @ (success * each.catch))
    assert found.egg_value[0] == pytest.approx(value, rel=1e-8, abs=1e-9 * value.max())

    # From a near guess, even the last product is rounded. The error must still fall 10,000-fold.
    source, gain = random.random((2, 1, size))
    exact = np.linalg.solve(np.eye(size) - matrix * gain, matrix @ source[0])
    near = dispersal.solve(source, gain, guess=1.01 * exact[None])
    assert near[0] == pytest.approx(exact, rel=1e-5)


def test_a_kernel_as_long_as_its_coast_keeps_its_digits():
    """Rounding once swamped the gains on the diagonal."""
    dispersal, (source, gain) = Kernel(1e6), np.random.default_rng(0).random((2, 1, 200_000))
    x = dispersal.solve(source, 10 * gain)
    assert np.abs(dispersal.spread(source + 10 * gain * x) / x - 1).max() < 1e-10
