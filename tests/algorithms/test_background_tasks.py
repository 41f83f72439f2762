import json

import pytest

from support import in_new_python
from support.ground import box
from support.running import run
from support.samples import figures_of, registered, sample_inputs


def overlapping(folder, rounds):
    """In a new process, since much can go wrong only when a library is first used."""
    (runs := folder / "overlapping").mkdir()
    printed = in_new_python(
        "import json\nfrom support.overlapping import run_overlapping\n"
        f"print(json.dumps(run_overlapping({str(runs)!r}, {rounds})))"
    )
    found, memory_mb = json.loads(printed.splitlines()[-1])
    for name, given in sample_inputs(folder).items():
        assert found[name] == [figures_of(run(name, **given))] * 2 * rounds, name
    return memory_mb


def test_qgis_survives_every_algorithm_as_overlapping_tasks(tmp_path):
    overlapping(tmp_path, 1)


def test_memory_settles_over_hundreds_of_mixed_tasks(tmp_path):
    # The first 250 or so load the libraries, and fill their caches and each thread's heap.
    memory_mb = overlapping(tmp_path, 300 // (2 * len(registered())) + 2)
    assert memory_mb[-1] < 1.05 * memory_mb[-3], memory_mb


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
