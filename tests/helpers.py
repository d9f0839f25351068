import csv
from pathlib import Path

import numpy as np

import msyrun

ROOT = Path(__file__).parent.parent
SCALES = [1, 2, 4, 8, 16, 32, 64, 128]
SHORT_COAST = [0.0, 0.4, 1.9, 2.6, 0.1, 0.0, 0.7, 1.2]


def run(model, sweep=None, output="results", **parameters):
    config = {"model": model, "parameters": parameters, "sweep": sweep}
    return msyrun.run(config, table=output, jobs=1, cache=False)


def one(model, **parameters):
    """The only row of results."""
    return {name: column.item() for name, column in run(model, **parameters).items()}


def columns_of(matrix):
    return {"values": np.asarray(matrix).tolist(), "origin": "columns"}


def write(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read_rows(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def numbers(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])
