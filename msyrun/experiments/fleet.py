"""The `fleet` model: whether connecting open-access sites raises the largest yield."""

from typing import Annotated, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from msyrun.arrays import Array
from msyrun.errors import first_few, only_if
from msyrun.experiments.base import Conflict, Group, PatchParameters
from msyrun.experiments.experiment import Column, Experiment, Messages
from msyrun.inputs.fields import ByPatch, NonNegative, Positive, Share, Words
from msyrun.inputs.matrices.matrix import Matrix, MatrixField
from msyrun.models import fleet, mixing
from msyrun.table import Table, group_by

UNSETTLED = (
    "the full model did not converge; it may cycle without settling, or epsilon may be so small "
    "that you should leave it out"
)
NEVER_MEET = "the fleet and the stock share no site, so nothing is caught"


class FleetParameters(PatchParameters):
    vectorised = frozenset(
        {"r", "K", "rho_r", "rho_K", "u1", "p", "q", "c", "epsilon"}
        | {"time", "initial_stock", "initial_effort"}
    )
    alternatives = (
        ("r", "rho_r"),
        ("K", "rho_K"),
        ("u", "u1", "movement"),
        ("v", "fleet_movement"),
    )
    aliases: ClassVar = {"ε": "epsilon", "ρ_r": "rho_r", "ρ_K": "rho_K", "μ": "fleet_movement"}

    r: Annotated[Array, ByPatch(Positive)] | None = Field(None, description="Growth rate by site")
    K: Annotated[Array, ByPatch(Positive)] | None = Field(None, description="Capacity by site")
    rho_r: Positive | None = Field(None, description="In place of r: [rho_r, 1]")
    rho_K: Positive | None = Field(None, description="In place of K: [rho_K, 1]")
    u: Annotated[Array | Literal["ifd"], ByPatch(Share, word="ifd")] | None = Field(
        None, description="Stock shares, or ifd for shares in proportion to K"
    )
    u1: Share | None = Field(
        None, description="In place of u: the stock's share in the first of two sites"
    )
    movement: MatrixField | None = Field(
        None, description="In place of u: a matrix of the stock's rates between sites"
    )
    v: Annotated[Array, ByPatch(Share)] | None = Field(
        None, description="Fleet shares; equal by default"
    )
    fleet_movement: MatrixField | None = Field(
        None, description="In place of v: a matrix of the fleet's rates between sites"
    )
    p: Positive = Field(1.0, description="Price")
    q: Positive = Field(1.0, description="Catchability")
    c: Annotated[float | Literal["optimal"], Words("optimal", otherwise=Positive)] | None = Field(
        None, description="A cost of effort to evaluate, or optimal for connected_cost"
    )
    epsilon: Positive | None = Field(
        None,
        description="Use the full model, with movement 1/epsilon times faster. It needs c and "
        "both matrices",
    )
    time: NonNegative | None = Field(None, description="Report this time, not the equilibrium")
    initial_stock: Positive | None = Field(None, description="Total stock at time 0")
    initial_effort: Positive | None = Field(None, description="Total effort at time 0")

    def sizes(self) -> dict[str, int]:
        return super().sizes() | {name: 2 for name in ("rho_r", "rho_K", "u1") if self.given(name)}

    def check(self) -> None:
        self.require("r", "rho_r", example="r: [1, 2]")
        self.require("K", "rho_K", example="K: [5, 5]")
        self.require("u", "u1", "movement", example="u: ifd")
        if not self.size():
            raise Conflict("K needs one value for each site, as in K: [5, 5].", "K")
        super().check()
        for name, shares in (("u", self.u), ("v", self.v)):
            if isinstance(shares, np.ndarray):
                _check_sum(name, np.broadcast_to(shares, self.size()))
        for name, matrix in (("movement", self.movement), ("fleet_movement", self.fleet_movement)):
            if matrix is not None:
                self._check_connected(name, matrix)
        needs = {
            "epsilon": ("c", "movement", "fleet_movement"),
            "time": ("c", "initial_stock", "initial_effort"),
        }
        for name, needed in needs.items():
            missing = [other for other in needed if not self.given(other)]
            if self.given(name) and missing:
                raise Conflict(f"{name} also needs {' and '.join(missing)}.", name)

    def _check_connected(self, name: str, matrix: Matrix) -> None:
        groups = mixing.connected_groups(matrix.values)
        if len(groups) > 1:
            labels = self.patch_columns()["patch"]
            listed = [f"[{first_few([str(label) for label in labels[g]], 6)}]" for g in groups[:5]]
            raise Conflict(
                f"{name} must lead from every site to every other, but it leaves {len(groups)} "
                f"separate groups: {', '.join(listed)}{only_if(len(groups) > 5, ', …')}. "
                "Add rates between them, in both directions.",
                name,
            )

    def unused(self, in_a_plan: bool = False) -> dict[str, str]:
        if self.time is not None:
            return {}
        return dict.fromkeys(("initial_stock", "initial_effort"), "time is not given")

    def rows_per_batch(self) -> int:
        if self.epsilon is None and self.time is None:
            return max(1, 2**14 // self.size())
        return max(1, 2**12 // self.size() ** 2)


def _check_sum(name: str, shares: Array) -> None:
    """Thirds may be written 0.33, but 0.3 and 0.6 are a mistake."""
    decimals = next((d for d in range(2, 12) if np.allclose(shares.round(d), shares, 0, 1e-14)), 12)
    rounding = min(len(shares) * 10.0**-decimals / 2, 0.02)
    if abs(shares.sum() - 1) > max(rounding - 1e-13, 1e-7):
        raise Conflict(
            f"the shares in {name} sum to {shares.sum():.6g}, but must sum to 1. "
            "Divide each by their sum.",
            name,
        )


def _by_site(group: Group[FleetParameters], name: str) -> Array:
    if getattr(group.parameters, name) is not None:
        return group.by_patch(name, group.parameters.size())
    return np.column_stack([group.by_row(f"rho_{name}"), np.ones(len(group))])


def _shares(group: Group[FleetParameters], capacity: Array) -> tuple[Array, Array]:
    p = group.parameters
    if p.movement is not None:
        stock = mixing.stationary_shares(p.movement.values)
    elif p.u1 is not None:
        stock = np.column_stack([group.by_row("u1"), 1 - group.by_row("u1")])
    else:
        stock = p.u if isinstance(p.u, np.ndarray) else capacity
    if p.fleet_movement is not None:
        effort = mixing.stationary_shares(p.fleet_movement.values)
    else:
        effort = np.ones(1) if p.v is None else p.v
    stock, effort = np.broadcast_to(stock, capacity.shape), np.broadcast_to(effort, capacity.shape)
    return stock / stock.sum(axis=1, keepdims=True), effort / effort.sum(axis=1, keepdims=True)


class Sites(NamedTuple):
    """`by_site` has r, K, u and v. The `state` is at the cost c, if that is given."""

    by_site: Table
    connected_yield: Array
    connected_cost: Array
    isolated_yield: Array
    isolated_cost: Array
    break_even: Array
    published_yield: Array
    state: fleet.Totals | None
    is_dynamic: bool
    never_meet: Array


def _solve(group: Group[FleetParameters]) -> Sites:
    p, price, catchability = group.parameters, group.by_row("p"), group.by_row("q")
    growth, capacity = _by_site(group, "r"), _by_site(group, "K")
    u, v = _shares(group, capacity)
    by_site, state = {"r": growth, "K": capacity, "u": u, "v": v}, None
    site = fleet.aggregated(growth, capacity, u, v, catchability)
    if p.c is not None:
        cost = site.best_cost(price) if p.c == "optimal" else group.by_row("c")
        state = site.equilibrium(price, cost)
        if p.epsilon is not None or p.time is not None:
            _run_dynamics(group, by_site, site, cost, state)
    isolated, break_even = fleet.isolated_optimum(growth, capacity)
    return Sites(
        by_site,
        connected_yield=mixing.mixed_msy(growth, capacity, u) * (site.catchability > 0),
        connected_cost=site.best_cost(price),
        isolated_yield=isolated,
        isolated_cost=price * catchability * break_even,
        break_even=break_even,
        published_yield=np.minimum(fleet.isolated_yield_published(growth, capacity), isolated),
        state=state,
        is_dynamic=p.epsilon is not None or p.time is not None,
        never_meet=site.catchability == 0,
    )


def _run_dynamics(
    group: Group[FleetParameters],
    sites: Table,
    site: fleet.OneSite,
    cost: Array,
    state: fleet.Totals,
) -> None:
    """Overwrite `state`, the aggregated equilibrium. Rows that differ only in time share a run."""
    from msyrun.models.fleet_dynamics import FullModel

    p = group.parameters
    table = group.vectorised | {"row": np.arange(len(group))}
    for _, same in group_by(table, [name for name in group.vectorised if name != "time"]):
        rows, at = same["row"], same["row"][0]
        one = group.take(rows[:1])
        price, u, v = one.by_row("p")[0], sites["u"][at], sites["v"][at]
        if p.epsilon is not None and p.movement and p.fleet_movement:
            stock_rates, fleet_rates = (
                mixing.generator(matrix.values) / one.by_row("epsilon")[0]
                for matrix in (p.movement, p.fleet_movement)
            )
            growth, capacity, catchability = sites["r"][at], sites["K"][at], one.by_row("q")[0]
        else:
            stock_rates = fleet_rates = np.zeros((1, 1))
            u = v = np.ones(1)
            growth, capacity = site.growth[[at]], site.capacity[[at]]
            catchability = site.catchability[at]
        system = FullModel(
            growth, capacity, stock_rates, fleet_rates, price, catchability, cost[at]
        )
        if p.time is None:
            effort = max(state.effort[at], 0.01 * site.growth[at] / site.catchability[at])
            found = system.equilibrium(u * state.stock[at], v * effort)
        else:
            times, order = np.unique(group.by_row("time")[rows], return_inverse=True)
            start = u * one.by_row("initial_stock"), v * one.by_row("initial_effort")
            found = fleet.Totals(*(total[order] for total in system.trajectory(*start, times)))
        for column, values in zip(state, found, strict=True):
            column[rows] = values


def _at_cost(name: str, total: str, meaning: str) -> Column[Sites]:
    return Column(name, meaning, lambda s: getattr(s.state, total), lambda p: p.c is not None)


RESULTS: list[Column[Sites]] = [
    Column("connected_yield", "The largest yield of connected sites", lambda s: s.connected_yield),
    Column("connected_cost", "The cost of effort that gives it", lambda s: s.connected_cost),
    Column("isolated_yield", "The largest yield of isolated sites", lambda s: s.isolated_yield),
    Column("isolated_cost", "The cost of effort that gives it", lambda s: s.isolated_cost),
    Column(
        "isolated_yield_published", "The same by the paper's formula", lambda s: s.published_yield
    ),
    Column(
        "gain",
        "connected_yield over isolated_yield",
        lambda s: s.connected_yield / s.isolated_yield,
    ),
    Column(
        "gain_published",
        "connected_yield over isolated_yield_published",
        lambda s: s.connected_yield / s.published_yield,
    ),
    _at_cost("stock", "stock", "The total stock at the cost c, if that is given"),
    _at_cost("effort", "effort", "The total effort at that cost"),
    _at_cost("yield", "catch", "The yield at that cost"),
]
BY_SITE: list[Column[Sites]] = [
    Column("r", "Growth rate", lambda s: s.by_site["r"]),
    Column("K", "Capacity", lambda s: s.by_site["K"]),
    Column("u", "The share of the stock", lambda s: s.by_site["u"]),
    Column("v", "The share of the fleet", lambda s: s.by_site["v"]),
    Column(
        "isolated_catch",
        "The catch at the best isolated cost",
        lambda s: fleet.isolated_catch(s.by_site["r"], s.by_site["K"], s.break_even[:, None]),
    ),
]


class FleetExperiment(Experiment[FleetParameters, Sites]):
    parameters = FleetParameters
    tables: ClassVar = {"results": RESULTS, "patches": BY_SITE}
    headline = "yield", "gain", "connected_yield", "isolated_yield", "stock", "effort"

    def answer(self, group: Group[FleetParameters]) -> Sites:
        return _solve(group)

    def messages(self, answer: Sites) -> Messages:
        yield answer.never_meet, NEVER_MEET
        if answer.state and answer.is_dynamic:
            yield np.isnan(answer.state.catch), UNSETTLED
