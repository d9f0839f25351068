"""A question's key changes with all that it holds, and with nothing else."""

import dataclasses
import pickle

import numpy as np
import pytest
from helpers import mixed_fishery

from msyrun.api import question
from msyrun.content import digest_of
from msyrun.experiments.coast.question import Answer
from msyrun.models.dispersal import Connectivity, Kernel


def asked():
    config, *_ = mixed_fishery(0, 2, 2, size=3)
    config["parameters"] |= {"min_biomass": 0.3, "min_reserve": 0.2, "x": [0, 1, 2], "y": 0}
    config["parameters"] |= {"partition": "map", "max_nodes": 1}
    return question(config)


def variations(value):
    """Copies that each differ in one place, however deep."""
    if isinstance(value, Connectivity):
        yield Connectivity(value.matrix.T)
    elif dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            for other in variations(getattr(value, field.name)):
                yield dataclasses.replace(value, **{field.name: other})
    elif isinstance(value, tuple):
        for index, item in enumerate(value):
            yield from ((*value[:index], each, *value[index + 1 :]) for each in variations(item))
    elif isinstance(value, np.ndarray | int | float):
        yield np.nan_to_num(value) + 1
    else:
        yield Kernel(1)


def test_every_part_of_a_question_is_in_its_key():
    keys = [digest_of(each) for each in (asked(), *variations(asked()))]
    assert len(set(keys)) == len(keys) > 100


def test_solving_and_sending_leave_the_key_alone():
    solved = asked()
    Answer(solved)
    assert digest_of(solved) == digest_of(pickle.loads(pickle.dumps(solved))) == digest_of(asked())


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (np.zeros((2, 3)), np.zeros((3, 2))),
        ([[1], [2, 3]], [[1, 2], [3]]),
        (("a", "b"), ("a,b",)),
        ("1.0", 1),
        (None, 0),
        (lambda x: x, lambda x: 2 * x),
    ],
)
def test_lookalikes_get_different_keys(first, second):
    assert digest_of(first) != digest_of(second)
