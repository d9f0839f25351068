import numpy as np
import pytest
from helpers import columns_of, one, run
from scipy import integrate, optimize

from msyrun.models.mixing import generator
from msyrun.models.patches import AreaExchange, MatrixExchange

YIELDS = ("msy", "umsy", "gmsy", "mixed_msy")
SEEDS = range(25)


def system(seed, most=50):
    """K ratios to 1e4, area shares down to 1e-6, and m from 0 to 1e6."""
    random = np.random.default_rng(seed)
    size = [2, most, random.integers(2, most)][seed % 3]
    quality, area = 10 ** random.uniform(0, 4, size), 10 ** random.uniform(-6, 0, size)
    quality[:2], area[0] = (1, 1e4), 1e-6 * area[1:].sum() if seed % 2 else area[0]
    return {
        "K": quality,
        "area": area / area.sum(),
        "r": 10 ** random.uniform(-1, 0.5, size),
        "m": [0, 1e6, *10 ** random.uniform(-3, 5, 3)][seed % 5],
        "max_harvest": random.choice([0.3, 20, np.inf]),
    }


def assert_same_yields(first, second):
    assert first["status"] == second["status"] == "ok"
    assert [first[name] for name in YIELDS] == pytest.approx(
        [second[name] for name in YIELDS], rel=1e-7
    )


def integrated(growth, capacity, movement, rates):
    def change(time, stock):
        return stock * (growth * (1 - stock / capacity) - rates) + movement @ stock

    def jacobian(time, stock):
        return np.diag(growth * (1 - 2 * stock / capacity) - rates) + movement

    options = {"method": "BDF", "jac": jacobian, "rtol": 1e-7, "atol": 1e-10 * capacity.min()}
    return integrate.solve_ivp(change, (0, 1e5), capacity / 2, **options).y[:, -1]


@pytest.mark.parametrize(
    ("name", "worst", "alpha"), [("umsy", 2.8335, 0.538), ("gmsy", 2.6317, 0.582)]
)
def test_largest_overestimates(name, worst, alpha):
    table = run("patches", {"alpha": {"from": 0.001, "to": 0.999, "step": 0.001}}, K_ratio=10, m=10)
    assert round(1 / table[f"{name}_ratio"].min(), 4) == worst
    assert table["alpha"][table[f"{name}_ratio"].argmin()] == alpha


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_yields_are_ordered_and_the_rates_really_earn_them(seed):
    given = system(seed) | {"max_harvest": 20}
    row, patches = one("patches", **given), run("patches", output="patches", **given)
    assert 0 < row["umsy"] <= row["gmsy"] <= row["msy"]
    assert row["mixed_msy"] <= row["msy"]
    assert ((patches["gmsy_rate"] >= 0) & (patches["gmsy_rate"] <= 20)).all()
    movement = generator(given["m"] * np.outer(given["area"], np.ones(len(given["K"]))))
    for name, rates in ("umsy", row["umsy_rate"]), ("gmsy", patches["gmsy_rate"]):
        stock = integrated(given["r"], given["K"] * given["area"], movement, rates)
        assert (rates * stock).sum() == pytest.approx(row[name], rel=1e-5)
        assert patches[f"{name}_stock"] == pytest.approx(stock, rel=1e-4, abs=1e-7 * stock.sum())


@pytest.mark.parametrize("seed", SEEDS)
def test_splitting_and_reordering_change_nothing(seed):
    given = system(seed)
    order = np.random.default_rng(seed).permutation([*range(len(given["K"])), 0])
    changed = given | {name: given[name][order] for name in ("K", "area", "r")}
    changed["area"][order == 0] *= [0.3, 0.7]
    assert_same_yields(one("patches", **given), one("patches", **changed))


@pytest.mark.parametrize("seed", SEEDS)
def test_built_in_exchange_equals_its_matrix(seed):
    given = system(seed)
    matrix = columns_of(np.outer(given["area"], np.ones(len(given["K"]))))
    assert_same_yields(one("patches", **given), one("patches", **given, movement=matrix))


@pytest.mark.parametrize("seed", range(10))
def test_equilibrium_under_any_rates_is_where_integration_ends(seed):
    given, random = system(seed, most=12), np.random.default_rng(seed)
    growth, capacity, size = given["r"], given["K"] * given["area"], len(given["K"])
    rates = random.uniform(0, 1.5, size) * growth
    by_area = generator(given["m"] * np.outer(given["area"], np.ones(size)))
    sparse = generator(random.exponential(1, (size, size)) * (random.random((size, size)) < 0.3))
    systems = [
        (
            AreaExchange(
                growth[None], capacity[None], given["area"][None], np.array([[given["m"]]])
            ),
            by_area,
        ),
        (MatrixExchange(growth[None], capacity[None], sparse[None]), sparse),
    ]
    for patches, movement in systems:
        expected = integrated(growth, capacity, movement, rates)
        assert patches.equilibrium(rates[None])[0] == pytest.approx(
            expected, rel=1e-5, abs=1e-8 * capacity.sum()
        )


@pytest.mark.parametrize("seed", range(8))
def test_no_search_beats_the_optima_under_a_one_way_matrix(seed):
    random = np.random.default_rng(seed)
    growth, capacity = 10 ** random.uniform(-1, 0.5, 4), 10 ** random.uniform(0, 2, 4)
    rates = random.exponential(0.3, (4, 4)) * (random.random((4, 4)) < 0.5)
    row = one("patches", K=capacity, area=1, r=growth, movement=columns_of(rates), max_harvest=3)

    def catch(harvest):
        copies = (np.repeat(a[None], len(harvest), 0) for a in (growth, capacity, generator(rates)))
        return (harvest * MatrixExchange(*copies).equilibrium(harvest)).sum(axis=1)

    scan = catch(np.linspace(0, 3, 3001)[:, None] * np.ones(4)).max()
    search = optimize.differential_evolution(
        lambda x: -catch(x.T),
        [(0, 3)] * 4,
        seed=0,
        vectorized=True,
        updating="deferred",
        polish=False,
        tol=1e-6,
    )
    assert scan * (1 - 1e-9) <= row["umsy"] <= scan * (1 + 1e-4)
    assert -search.fun * (1 - 1e-7) <= row["gmsy"] <= -search.fun * (1 + 1e-4)


def test_patches_exactly_on_the_brink_of_dying_out():
    # At a rate of 0.5, which the search tries, neither patch quite replaces itself.
    row = one("patches", K=[500, 100], area=1, r=[0.5, 1], movement=columns_of([[0, 0.5], [0, 0]]))
    rate = np.linspace(0, 0.5, 100_001)
    upstream = 100 * (0.5 - rate)
    downstream = 500 * (0.5 - rate + np.sqrt((0.5 - rate) ** 2 + upstream / 500))
    assert row["umsy"] == pytest.approx((rate * (upstream + downstream)).max(), rel=1e-8)
    assert row["gmsy"] == pytest.approx(0.5 * 500 / 4 + 100 / 4, rel=1e-7)


def test_fast_exchange_approaches_the_well_mixed_limit():
    row = one("patches", K=[5, 80, 20], area=[12, 3, 30], m=1e7)
    assert row["umsy"] == pytest.approx(45**2 / (12 / 5 + 3 / 80 + 30 / 20) / 4, rel=1e-6)
    assert row["umsy"] == pytest.approx(row["mixed_msy"], rel=1e-6)


def test_origin_transposes_the_matrix_and_the_diagonal_is_ignored():
    by_rows = one("patches", K=[10, 100], movement={"values": [[-7, 2], [1, 9]], "origin": "rows"})
    assert by_rows == one("patches", K=[10, 100], movement=columns_of([[0, 1], [2, 0]]))
    assert by_rows != one("patches", K=[10, 100], movement=columns_of([[0, 2], [1, 0]]))


def test_a_matrix_too_stiff_to_solve_fails_and_says_so():
    with pytest.warns(UserWarning, match="1 of 2 rows failed"):
        table = run("patches", {"m": [1, 1e15]}, K=[10, 100], movement=columns_of([[0, 1], [2, 0]]))
    assert list(table["status"]) == ["ok", "failed"]
    assert np.isnan(table["msy"][1])
    assert "could not be confirmed" in table["message"][1]


def test_schaefer_stock_is_zero_once_fishing_outruns_growth():
    table = run("schaefer", {"F": [0, 0.1, 0.4, 2]}, r=0.4, K=1000)
    assert table["stock"] == pytest.approx([1000, 750, 0, 0])
    assert table["yield"] == pytest.approx([0, 75, 0, 0])
