import json
import math

import pytest

from support import in_new_python
from support.ground import box
from support.memory import HONEST_ALLOCATOR
from support.running import run
from support.samples import figures_of, registered, sample_inputs


def overlapping(folder, rounds):
    """In a new process, since much can go wrong only when a library is first used."""
    (runs := folder / "overlapping").mkdir()
    printed = in_new_python(
        "import json\nfrom support.overlapping import run_overlapping\n"
        f"print(json.dumps(run_overlapping({str(runs)!r}, {rounds})))",
        **HONEST_ALLOCATOR,
    )
    found, memory = json.loads(printed.splitlines()[-1])
    for name, given in sample_inputs(folder).items():
        assert found[name] == [figures_of(run(name, **given))] * 2 * rounds, name
    return memory


def test_qgis_survives_every_algorithm_as_overlapping_tasks(tmp_path):
    overlapping(tmp_path, 1)


def test_memory_does_not_grow_over_200_mixed_tasks(tmp_path):
    rounds = math.ceil(200 / (2 * len(registered())))
    # The first three rounds load the libraries and fill their caches.
    memory = overlapping(tmp_path, 3 + rounds)
    before, after = memory[2], memory[-1]
    assert after["allocated_mb"] < before["allocated_mb"] + 3, memory
    assert after["resident_mb"] < 1.05 * before["resident_mb"], memory


@pytest.mark.parametrize(
    "given",
    [
        {"POLYGON": box(499_000, 0, 501_000, 2000), "CRS": "EPSG:32612"},
        {"EXTENT": "499000,501000,0,2000 [EPSG:32613]"},
        {"CENTER": "500000,1000 [EPSG:32614]", "RADIUS": 1000.4, "SHAPE": 1},
    ],
    ids=["crs", "extent", "point"],
)
def test_a_crs_outlives_the_thread_that_first_needed_it(given):
    printed = in_new_python(
        "import json\nfrom support.overlapping import run_on_passing_threads\n"
        f"areas, threads = run_on_passing_threads([{given!r}] * 4)\nprint(json.dumps(areas))"
    )
    assert json.loads(printed.splitlines()[-1]) == [pytest.approx(4 / 0.9996**2, rel=1e-4)] * 4
