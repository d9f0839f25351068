"""The coast as a nonlinear program for IPOPT, through CasADi.

It gets exact derivatives, the kernel's tridiagonal inverse as constraints, scaled variables, one
compiled problem for each number of units, and the coarser solution to start from.
"""

import casadi
import numpy as np

from msyrun.models.dispersal import Kernel
from msyrun.models.life_history import SPECIES

CAPACITY, COST, SURVIVAL = 1e4, 3000.0, 0.01
LIFE, DISTANCE = SPECIES["cabezon"]
KERNEL = Kernel(DISTANCE)
OPTIONS = {
    "print_time": False,
    "ipopt": {"print_level": 0, "sb": "yes", "tol": 1e-7, "mu_init": 1e-3},
}


def _per_recruit(effort: casadi.SX) -> tuple[casadi.SX, casadi.SX]:
    """Catch, and eggs as a share of the unfished."""
    age = np.arange(1, LIFE.max_age + 1)
    length = LIFE.max_length * (1 - np.exp(-LIFE.growth_rate * (age - LIFE.age_at_zero)))
    weight = LIFE.weight_coefficient * length**LIFE.weight_exponent
    alive = np.exp(-LIFE.natural_mortality * (age - 1))
    eggs = alive * (LIFE.egg_intercept + LIFE.egg_coefficient * weight) * (age >= LIFE.maturity_age)
    escape, legal, spawned = casadi.exp(-effort), 0, 0
    for index in reversed(range(LIFE.legal_age - 1, LIFE.max_age)):
        legal, spawned = (
            legal * escape + alive[index] * weight[index],
            spawned * escape + eggs[index],
        )
    total = effort + LIFE.natural_mortality
    catch = legal * effort * (1 - casadi.exp(-total)) / total
    return catch, (spawned + eggs[: LIFE.legal_age - 1].sum()) / eggs.sum()


class Ipopt:
    def __init__(self, n_patches: int, counts: list[int]) -> None:
        self._solvers = {count: self._compile(n_patches, count) for count in counts}

    @staticmethod
    def _compile(n_patches: int, count: int) -> casadi.Function:
        effort, settlers = casadi.SX.sym("F", count), casadi.SX.sym("S", n_patches)
        habitat, rho = casadi.SX.sym("z", n_patches), KERNEL.rho
        unit = (np.arange(n_patches) * count // n_patches).tolist()
        catch, eggs = _per_recruit(effort)
        survivors = SURVIVAL * LIFE.per_recruit(np.zeros(1)).eggs[0] * settlers
        recruits = habitat * survivors / (habitat + survivors)
        profit = casadi.dot(catch[unit, 0], recruits) - COST / CAPACITY * casadi.sum1(
            effort[unit, 0]
        )
        inverse = np.diag(np.r_[1, np.full(n_patches - 2, 1 + rho**2), 1])
        inverse -= rho * (np.eye(n_patches, k=1) + np.eye(n_patches, k=-1))
        balance = (
            casadi.sparsify(casadi.DM(inverse)) @ settlers / (1 - rho) ** 2
            - eggs[unit, 0] * recruits
        )
        problem = {"x": casadi.vertcat(effort, settlers), "p": habitat, "f": -profit, "g": balance}
        return casadi.nlpsol("coast", "ipopt", problem, OPTIONS)

    def profits(self, habitat: np.ndarray) -> list[float]:
        effort, settlers = np.array([0.2]), KERNEL.spread(0.6 * habitat[None])[0]
        found = []
        for count, solver in self._solvers.items():
            answer = solver(
                x0=np.r_[np.repeat(effort, count // len(effort)), settlers],
                p=habitat,
                lbx=np.r_[np.zeros(count), np.full(len(habitat), 1e-9)],
                ubx=np.r_[np.full(count, 3), np.full(len(habitat), np.inf)],
                lbg=0,
                ubg=0,
            )
            effort, settlers = np.split(answer["x"].full().ravel(), [count])
            found.append(-float(answer["f"]) * CAPACITY)
        return found
