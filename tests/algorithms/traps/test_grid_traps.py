import numpy as np
import pytest

from support.ground import Place, box, column, even_division, nearest_m, rows
from support.running import TEMPORARY, refusal, run

PLACE = Place()


def grid(region, **parameters):
    results = run("gridtraps", REGION=region, OUTPUT=TEMPORARY, **parameters)
    assert results["TRAP_COUNT"] == results["OUTPUT"].featureCount()
    return results, PLACE.metres(results["OUTPUT"])


def among(points, others, within_m=0.05):
    return np.linalg.norm(points[:, None] - others, axis=2).min(axis=1) < within_m


@pytest.mark.parametrize("way", [{"COUNT": 16}, {"SPACING": 2500}, {"DENSITY": 0.16}])
def test_sixteen_traps_in_a_ten_km_square_are_four_by_four(way):
    results, traps = grid(PLACE.square(10_000), **way)
    assert len(traps) == 16
    assert results["SPACING_M"] == pytest.approx(2500, abs=0.01)
    assert among(traps, even_division(10_000, 4)).all()


@pytest.mark.parametrize(("unit", "side_m"), list(enumerate([1000, 100, 1609.344, 63.6149])))
def test_density_units(unit, side_m):
    results, _ = grid(PLACE.square(2000), DENSITY=4, DENSITY_UNIT=unit)
    assert results["SPACING_M"] == pytest.approx(side_m / 2, rel=1e-5)


def test_a_hexagonal_grid_has_six_neighbours_and_the_density_asked_for():
    results, traps = grid(PLACE.square(20_000), DENSITY=4, PATTERN=1)
    assert len(traps) == pytest.approx(1600, rel=0.02)
    middle = traps[np.linalg.norm(traps - 10_000, axis=1).argmin()]
    assert np.isclose(np.linalg.norm(traps - middle, axis=1), results["SPACING_M"]).sum() == 6


@pytest.mark.parametrize("count", [1, 2, 7, 23, 100, 101])
@pytest.mark.parametrize("pattern", [0, 1])
def test_a_count_is_exact(count, pattern):
    region = PLACE.polygons("POLYGON((0 0, 5000 0, 0 4000, 0 0))")
    _, traps = grid(region, COUNT=count, PATTERN=pattern)
    assert len(traps) == count
    assert (traps > 0).all()
    assert (traps @ [1 / 5000, 1 / 4000] < 1).all()


def test_holes_and_exclusions_take_traps_out_and_move_none():
    region = PLACE.polygons(box(0, 0, 1000, 1000, [(100, 100, 300, 300)]))
    lake = Place(crs="EPSG:4326").polygons(box(700, -500, 1500, 400))
    _, traps = grid(region, SPACING=100, EXCLUDE=lake)
    x, y = (full := even_division(1000, 10)).T
    kept = full[~((abs(x - 200) < 100) & (abs(y - 200) < 100)) & ~((x > 700) & (y < 400))]
    assert len(traps) == len(kept) == 84
    assert among(traps, kept).all()


def test_edge_keeps_traps_from_the_outline():
    _, traps = grid(PLACE.square(1000), SPACING=100, EDGE=160)
    assert len(traps) == 36
    assert np.abs(traps - 500).max() == pytest.approx(250, abs=0.01)


def test_overlaps_count_once_and_shared_borders_are_no_edge():
    pieces = PLACE.polygons(box(0, 0, 550, 1000), box(550, 0, 800, 1000), box(700, 0, 1000, 1000))
    assert len(grid(pieces, SPACING=100, EDGE=20)[1]) == 100


def test_ids_lead_a_crew_from_each_trap_to_its_neighbour():
    results, traps = grid(PLACE.square(1000), SPACING=100, ID_PREFIX="N-")
    assert column(results["OUTPUT"], "trap_id") == [f"N-{n:03}" for n in range(1, 101)]
    assert np.linalg.norm(np.diff(traps, axis=0), axis=1) == pytest.approx(100, abs=0.01)
    assert traps[0] == pytest.approx([50, 950], abs=0.05)


def test_lon_and_lat_are_where_the_trap_is():
    results, traps = grid(Place(crs="EPSG:2223").square(1000), COUNT=4)
    for row, (x, y) in zip(rows(results["OUTPUT"]), traps):
        point = Place(crs="EPSG:4326").stored(f"POINT({x} {y})").asPoint()
        assert (row["lon"], row["lat"]) == pytest.approx((point.x(), point.y()), abs=2e-5)


def test_rotation_is_clockwise_from_north():
    _, traps = grid(PLACE.square(1000), SPACING=100, ROTATION=30, ORIGIN="500,500")
    assert among(np.array([[500, 500], [550, 586.6]]), traps).all()


@pytest.mark.parametrize("pattern", [0, 1])
def test_an_origin_lines_up_grids_in_other_regions_and_crs(pattern):
    same = {"SPACING": 300, "PATTERN": pattern, "ORIGIN": "-111.01,33.02 [EPSG:4326]"}
    _, this_year = grid(PLACE.square(3000), **same)
    _, next_year = grid(Place(crs="EPSG:3857").polygons(box(-777, -40, 30_000, 9000)), **same)
    assert among(this_year, next_year, 0.01).all()


@pytest.mark.parametrize("pattern", [0, 1])
def test_a_centred_grid_can_be_repeated_from_what_it_reports(pattern):
    tilted = PLACE.polygons("POLYGON((0 0, 4000 3000, 2500 5000, -1500 2000, 0 0))")
    first, this_year = grid(tilted, COUNT=60, PATTERN=pattern)
    again = {"ORIGIN": first["GRID_ORIGIN"], "ROTATION": first["GRID_ROTATION"]}
    larger = PLACE.polygons(box(-5000, -1000, 9000, 7000))
    _, next_year = grid(larger, SPACING=first["SPACING_M"], PATTERN=pattern, **again)
    assert among(this_year, next_year).all()


@pytest.mark.parametrize("crs", [None, "EPSG:4326", "EPSG:2223"])
def test_rows_that_fall_on_the_boundary_are_all_left_out(crs):
    results, _ = grid(Place(crs=crs).square(1000), SPACING=100, ORIGIN="-111,33 [EPSG:4326]")
    assert results["TRAP_COUNT"] == 81


def test_zones_numbered_in_a_field_of_decimals_keep_whole_names():
    zones = PLACE.polygons(box(0, 0, 1000, 1000), box(2000, 0, 3000, 1000), block=[12.0, 12.5])
    results, _ = grid(zones, COUNT=1, EACH=True, ZONE_FIELD="block")
    assert column(results["OUTPUT"], "zone") == ["12", "12.5"]


def test_each_zone_gets_the_count_and_a_failing_zone_is_named():
    zones = PLACE.polygons(
        box(0, 0, 1000, 1000),
        box(2000, 0, 2050, 50),
        box(5000, 0, 9000, 2000),
        block=["North", "Tiny", "East"],
    )
    results, _ = grid(zones, COUNT=4, EACH=True, ZONE_FIELD="block", EDGE=40)
    assert column(results["OUTPUT"], "zone") == ["North"] * 4 + ["East"] * 4
    assert len(set(column(results["OUTPUT"], "trap_id"))) == 8
    assert "Zone Tiny was left out" in results.warnings


def test_an_island_without_a_trap_is_pointed_out():
    region = PLACE.polygons(box(0, 0, 5000, 5000), box(5010, 10, 5030, 30))
    assert "misses 1 separate piece" in grid(region, SPACING=1000)[0].warnings


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({}, "Give one of these"),
        ({"SPACING": 100, "COUNT": 5}, "cannot be used together"),
        ({"SPACING": 0}, "(SPACING) is 0"),
        ({"SPACING": "2,5"}, "decimals with a point"),
        ({"COUNT": 2.5}, "whole number"),
        ({"COUNT": 4, "PATTERN": 7}, "PATTERN"),
        ({"SPACING": 1}, "the limit is 2,000,000. Use a spacing of at least 71.4 m"),
        ({"SPACING": 100, "EDGE": 60_000}, "no room"),
        ({"SPACING": 500_000, "ORIGIN": "-5,-5"}, "No node"),
        ({"SPACING": 1000, "ORIGIN": "0,0 [EPSG:4326]"}, "km from the region"),
    ],
)
def test_bad_input_names_its_cause(parameters, words):
    assert words in refusal("gridtraps", REGION=PLACE.square(100_000), **parameters)


def test_a_region_wholly_excluded_is_an_error():
    everything = PLACE.polygons(box(-10, -10, 2000, 2000))
    message = refusal("gridtraps", REGION=PLACE.square(1000), COUNT=5, EXCLUDE=everything)
    assert "exclusions cover all" in message


def test_a_spacing_wider_than_the_region_gives_one_trap_in_the_middle():
    _, traps = grid(PLACE.square(1000), SPACING=5000)
    assert traps == pytest.approx(np.array([[500, 500]]), abs=0.05)
    assert np.isinf(nearest_m(traps)).all()
