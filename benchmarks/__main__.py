import sys
import tempfile
from pathlib import Path

from benchmarks.comparisons import COMPARISONS
from benchmarks.fisheries import NoData
from benchmarks.futures import FUTURES_AHEAD
from benchmarks.levers import LEVERS
from benchmarks.measure import sweep
from benchmarks.packages import PACKAGES
from benchmarks.planning import PLANNING
from benchmarks.reserves import RESERVES
from msyrun.engine.workers import prepare_to_solve

by_name = {
    each.__name__: each
    for each in [*COMPARISONS, *PLANNING, *RESERVES, *LEVERS, *PACKAGES, *FUTURES_AHEAD]
}
if not set(sys.argv[1:]) <= set(by_name):
    sys.exit(f"Choose from {', '.join(by_name)}.")
prepare_to_solve()
for name in sys.argv[1:] or by_name:
    print(f"{name}: {by_name[name].__doc__}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        sweep(Path(folder), {"model": "schaefer", "parameters": {"r": 1, "K": 1}})  # A warm-up.
        try:
            by_name[name](Path(folder))
        except NoData:
            print("  Skipped: MSYRUN_DATA does not name the California data.")
