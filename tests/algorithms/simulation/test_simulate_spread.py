import shutil

import numpy as np
import pytest
from qgis.core import (
    QgsDistanceArea,
    QgsGeometry,
    QgsInterval,
    QgsProject,
    QgsTemporalNavigationObject,
    QgsTemporalUtils,
    QgsUnitTypes,
    QgsVectorLayerTemporalContext,
)

from support import ROOT
from support.ground import Place, box, column, layer_of, opened, rows
from support.running import TEMPORARY, refusal, report_text
from support.samples import registered
from support.transects import BLOCK_DEGREES, belts, line, spread, transects

ERADICATION = {"TRIGGER": 2, "SEASON_KILL": 0.95, "FALL_KILL": 0.95}


def blocks_of(**parameters):
    return spread(OUTPUT=TEMPORARY, **parameters)["OUTPUT"]


@pytest.mark.parametrize(
    ("lon", "lat", "crs", "other_crs"),
    [
        (-90, 25, "EPSG:4326", "EPSG:5070"),
        (-90, 25, "EPSG:3857", "EPSG:4269"),
        (-111.9, 25, "EPSG:2223", "EPSG:3857"),
        (20, 55, "EPSG:3035", "EPSG:4326"),
    ],
)
def test_2000_km_are_42_square_blocks_in_any_crs(lon, lat, crs, other_crs):
    """On its central meridian the transverse Mercator is true to length."""
    place, other = Place(lon, lat, crs), Place(lon, lat, other_crs)
    lines = layer_of("LineString", crs, [place.stored("LINESTRING(0 0, 0 2000000)")])
    treated = other.polygons(box(-9000, 1.25 * 47_630, 9000, 40.5 * 47_630))
    blocks = blocks_of(TRANSECTS=lines, TREATED=treated, FALL_KILL=0.1)
    assert blocks.crs() == lines.crs()
    assert column(blocks, "from_km") == pytest.approx(47.63 * np.arange(42))
    assert column(blocks, "to_km")[-1] == pytest.approx(2000, abs=0.01)
    assert column(blocks, "treated") == pytest.approx([0, 0.75, *[1] * 38, 0.5, 0], abs=2e-4)
    for block, shape in enumerate(place.shapes(blocks)[:-1]):
        assert shape.centroid().asPoint().y() == pytest.approx((block + 0.5) * 47_630, abs=100)
        assert shape.area() == pytest.approx(47_630**2, rel=0.003)


@pytest.mark.parametrize("end", [-177, 183])
@pytest.mark.parametrize("zone", [box(179.5, -1, -179, 1), box(-180.5, -1, -179, 1)])
def test_across_180(end, zone):
    lines = layer_of("LineString", "EPSG:4326", [f"LINESTRING(177 0, {end} 0)"])
    treated = layer_of("Polygon", "EPSG:4326", [zone])
    results = spread(
        TRANSECTS=lines, TREATED=treated, FALL_KILL=0.1, OUTPUT=TEMPORARY, FRONTS=TEMPORARY
    )
    assert sum(column(results["OUTPUT"], "treated")) == pytest.approx(1.5 / BLOCK_DEGREES, abs=1e-3)
    assert column(results["OUTPUT"], "to_km")[-1] == pytest.approx(6 * 111.3195)
    for name in ("OUTPUT", "FRONTS"):
        assert all(f.geometry().boundingBox().width() < 1 for f in results[name].getFeatures())


def test_years_after_the_lines_end_do_not_slow_the_rate():
    """The front takes 8 of the 19 years over 16 blocks."""
    results = spread(16, FRONTS=TEMPORARY)
    assert results["RATE_KM_YEAR"] == pytest.approx(spread(60, YEARS=8)["RATE_KM_YEAR"], rel=0.01)
    last = rows(results["FRONTS"])[-1]
    assert column(results["FRONTS"], "is_new") == [1] * 9 + [0] * 11
    assert (last["at_end"], last["front_km"]) == (1, pytest.approx(16 * 47.63))
    assert not results.warnings
    assert "fewer than 5 years" in spread(4).warnings


def test_against_the_wind_the_front_takes_one_block_a_year():
    """Only those that fly one block upwind go forward, and 1.8% of a full block is detectable."""
    results = spread(WIND_SHARE=0, PROTECTED=belts((7.9, 12)), OUTPUT=TEMPORARY, FRONTS=TEMPORARY)
    for name in ("arrival", "arr_min", "arr_max"):
        assert column(results["OUTPUT"], name) == list(range(12))
    assert column(results["OUTPUT"], "protected") == [0] * 7 + [1] * 5
    assert (results["RATE_KM_YEAR"], results["RATE_SE"]) == pytest.approx((47.63, 0))
    assert results["YEARS_TO_PROTECTED"] == 7
    fronts = list(results["FRONTS"].getFeatures())[:12]
    assert [f["front_km"] for f in fronts] == pytest.approx(47.63 * np.arange(1, 13))
    assert [f.geometry().centroid().asPoint().x() for f in fronts] == pytest.approx(
        BLOCK_DEGREES * np.arange(1, 13)
    )


def test_the_zone_is_reached_on_whichever_transect_is_first(tmp_path):
    given = {"PROTECTED": belts((9, 12)), "WIND_FIELD": "wind", "OUTPUT": TEMPORARY}
    lines = transects(12, 12, 5, wind=[0.0, 0.7, 1.0], name=["slow", "<b>$fast$", "short"])
    results = spread(TRANSECTS=lines, ID_FIELD="name", REPORT=tmp_path / "r.html", **given)
    first = rows(results["OUTPUT"])[12 + 9]
    assert (first["transect"], first["name"], first["block"]) == ("<b>$fast$", "<b>$fast$", 10)
    years = [results[f"YEARS_{name}"] for name in ("EARLIEST", "TO_PROTECTED", "LATEST")]
    assert years == [first["arr_min"], first["arrival"], first["arr_max"]]
    assert results["YEARS_TO_FIRST_INSECTS"] == first["first_seen"] < first["arrival"] < 9
    assert "do not run through" in results.warnings
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert page.count("<svg") == 2
    assert f"protected zone in year {first['arrival']}" in report_text(tmp_path / "r.html")


def test_a_buffer_holds_only_if_no_flight_clears_it():
    def behind(width):
        zones = {"TREATED": belts((3, 3 + width)), "PROTECTED": belts((3 + width, 14))}
        return spread(14, YEARS=40, OUTPUT=TEMPORARY, **zones, **ERADICATION)

    narrow, wide = behind(3), behind(5)
    assert narrow["REACHED_SHARE"] == 1
    assert column(narrow["OUTPUT"], "reached")[4] == 0, "they fly over the buffer"
    assert (wide["REACHED_SHARE"], wide["YEARS_TO_PROTECTED"]) == (0, None)
    assert column(wide["OUTPUT"], "arrival")[:3] == [0, 1, 2]
    assert column(wide["OUTPUT"], "first_seen")[8:] == [None] * 6


def test_not_yet_is_not_called_held():
    results = spread(30, YEARS=6, PROTECTED=belts((28, 30)))
    assert results["YEARS_TO_PROTECTED"] is None
    assert "may not have stopped" in results.log
    assert "Simulate more years" in results.warnings
    assert "dies out" in spread(PROTECTED=belts((8, 12)), **ERADICATION).log
    barren = belts((2, 7), ha=[0])
    results = spread(PROTECTED=belts((8, 12)), CONDITIONS=barren, HOST_FIELD="ha", YEARS=30)
    assert "gains no ground in the last 5 years" in results.log


def test_insects_under_the_detection_limit_are_not_passed_over():
    zone = belts((4, 12))
    results = spread(PROTECTED=zone, TREATED=belts((2, 12)), **ERADICATION)
    assert results["YEARS_TO_PROTECTED"] is None
    assert results["YEARS_TO_FIRST_INSECTS"] <= 3
    assert "but insects do" in results.log
    assert "Insects get into the protected zone" in results.warnings


def test_figures_that_do_not_apply_are_empty():
    results = spread(REPLICATES=1)
    assert [results[name] for name in ("RATE_SE", "YEARS_TO_PROTECTED", "REACHED_SHARE")] == [
        None
    ] * 3
    assert "ranges are too narrow" in results.warnings


def test_wind_and_host_are_means_along_the_line():
    spans = (0, 1.5), (1, 3), (3, 4), (4, 4.5)
    conditions = belts(*spans, wind=["0,2", " 0.6", None, "1.000"], ha=[100, 300, 0, None])
    given = {"CONDITIONS": conditions, "WIND_FIELD": "wind", "HOST_FIELD": "ha", "HOST_HA": 50}
    results = spread(6, OUTPUT=TEMPORARY, **given)
    assert column(results["OUTPUT"], "wind_share") == pytest.approx([0.2, 0.4, 0.6, 0.7, 0.85, 0.7])
    assert column(results["OUTPUT"], "host_ha") == pytest.approx([100, 200, 300, 0, 50, 50])
    assert column(results["OUTPUT"], "reached") == [1, 1, 1, 0, 1, 1]
    assert "no value for all or part of 3 blocks" in results.warnings


def test_the_front_slows_where_the_wind_turns():
    conditions = belts((0, 12), (12, 30), wind=[1.0, 0.0])
    blocks = rows(blocks_of(blocks=30, YEARS=30, CONDITIONS=conditions, WIND_FIELD="wind"))
    assert blocks[11]["arrival"] <= 6
    assert blocks[29]["first_seen"] - blocks[19]["first_seen"] == 10, "one block a year upwind"


def test_overlaps_count_once_and_holes_and_small_zones_count():
    degrees = np.array([2.2, -0.1, 2.7, 0.1]) * BLOCK_DEGREES
    shapes = [
        box(0.5 * BLOCK_DEGREES, -1, 2, 1, holes=[degrees]),
        box(0.6 * BLOCK_DEGREES, -1, 0.5, 1),
    ]
    treated = layer_of("Polygon", "EPSG:4326", shapes)
    blocks = blocks_of(blocks=4, TREATED=treated, FALL_KILL=0.5, PROTECTED=belts((3.3, 3.301)))
    assert column(blocks, "treated") == [0.5, 1, 0.5, 1]
    assert column(blocks, "protected") == [0, 0, 0, 1]


@pytest.mark.parametrize(
    ("kind", "shape"),
    [
        ("MultiLineString", "MULTILINESTRING((0 0, 1 0), (1 0, 1 0, 3 0))"),
        ("LineStringZM", "LINESTRING ZM(0 0 5 1, 3 0 9000 2)"),
        ("CompoundCurve", "COMPOUNDCURVE((0 0, 1 0), CIRCULARSTRING(1 0, 2 0.0001, 3 0))"),
    ],
)
def test_lines_of_every_kind(kind, shape):
    results = spread(TRANSECTS=layer_of(kind, "EPSG:4326", [None, shape]), OUTPUT=TEMPORARY)
    assert column(results["OUTPUT"], "to_km")[-1] == pytest.approx(3 * 111.3195, rel=1e-4)
    assert "were left out: 1." in results.warnings


def test_blocks_of_a_hairpin_are_valid_and_cover_the_line():
    shape = QgsGeometry.fromWkt("LINESTRING(0 0, 1 0, 0.1 0.01, 0.3 1, 0.3 0)")
    blocks = blocks_of(TRANSECTS=layer_of("LineString", "EPSG:4326", [shape]))
    shapes = [feature.geometry() for feature in blocks.getFeatures()]
    assert all(block.isGeosValid() for block in shapes)
    assert QgsGeometry.unaryUnion(shapes).buffer(1e-6, 1).contains(shape)


def test_another_biology_is_used_and_named():
    half = spread(blocks=25, BLOCK_LENGTH=23_815)
    assert half["RATE_KM_YEAR"] == pytest.approx(spread(50)["RATE_KM_YEAR"] / 2)
    assert "modified: BLOCK_LENGTH 23815." in half.log
    listed = {"INCREASE": "100; 1", "SURVIVAL": "0.5 0.1", "FLIGHT_SHARES": "0,0,1"}
    results = spread(40, WIND_SHARE=1, DOWNWIND=1, **listed)
    assert results["RATE_KM_YEAR"] == pytest.approx(3 * 47.63)
    assert "modified" not in spread().log


@pytest.mark.parametrize(
    ("given", "warning"),
    [
        (lambda: {"PROTECTED": belts((0, 2))}, "Reverse line direction"),
        (lambda: {"TREATED": belts((0, 5)), "FALL_KILL": 0.9}, "first block is sprayed"),
        (lambda: {"TREATED": belts((2, 5))}, "Spraying has no effect"),
        (lambda: {"HOST_HA": 300_000}, "more than its whole area"),
        (
            lambda: {
                "PROTECTED": belts((5, 6)),
                "CONDITIONS": belts((5, 6), ha=[0]),
                "HOST_FIELD": "ha",
            },
            "protected blocks without host",
        ),
    ],
)
def test_warnings(given, warning):
    assert warning in spread(**given()).warnings


def conditions(field, value, span=(0, 12)):
    return {"CONDITIONS": belts(span, value=[value]), field: "value"}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (lambda: {"TRANSECTS": transects(0.9)}, "one block"),
        (lambda: {"TRANSECTS": transects()}, "has no lines"),
        (lambda: {"TRANSECTS": belts((0, 9))}, "holds polygons, but needs lines"),
        (lambda: {"TRANSECTS": layer_of("LineString", "", [line(9)])}, "has no CRS"),
        (
            lambda: {
                "TRANSECTS": layer_of(
                    "MultiLineString", "EPSG:4326", ["MULTILINESTRING((0 0, 2 0), (4 0, 2 0))"]
                )
            },
            "do not follow on",
        ),
        (lambda: {"PROTECTED": belts((13, 15))}, "No transect runs through"),
        (lambda: {"TREATED": belts()}, "has no polygons"),
        (lambda: {"CONDITIONS": belts((0, 9))}, "without a field"),
        (lambda: {"WIND_FIELD": "wind"}, "no such field"),
        (lambda: conditions("WIND_FIELD", 70), 'holds "70"'),
        (lambda: conditions("WIND_FIELD", "west"), 'holds "west"'),
        (lambda: conditions("WIND_FIELD", 0.5, (20, 30)), "no value anywhere"),
        (lambda: conditions("HOST_FIELD", "30.000"), "thousands separators"),
        (lambda: conditions("HOST_FIELD", -9999), 'holds "-9999"'),
        (lambda: conditions("HOST_FIELD", 0), "no host in its first block"),
        (lambda: {"SEASON_KILL": 95}, "from 0 to 1"),
        (lambda: {"INCREASE": "50, 44, 32,5, 20,5, 9,5, 3"}, "9 rates of increase and 6"),
        (lambda: {"SURVIVAL": "high"}, "Give numbers"),
        (lambda: {"SURVIVAL": "nan"}, "from 0 to 1"),
        (lambda: {"FLIGHT_SHARES": "0.9, 0.04"}, "add up to 0.94"),
        (lambda: {"START_DENSITY": 5}, "no front to start from"),
        (lambda: {"BLOCK_LENGTH": 47.63}, "the limit is 5,000"),
        (lambda: {"BLOCK_LENGTH": 200, "YEARS": 200, "REPLICATES": 10_000}, "block-years"),
    ],
)
def test_refusals(given, cause):
    assert cause in refusal("simulatespread", **{"TRANSECTS": transects(12), **given()})


@pytest.mark.parametrize("suffix", [None, "gpkg", "shp"])
def test_every_block_has_a_colour_and_the_fronts_play_year_by_year(suffix, tmp_path):
    import processing

    given = {"TRANSECTS": transects(9, 30, fid=[1, 2]), "YEARS": 9, "START_YEAR": 1903, "SEED": 1}
    for name in ("OUTPUT", "FRONTS"):
        given[name] = str(tmp_path / f"{name}.{suffix}") if suffix else TEMPORARY
    processing.runAndLoadResults("trapnet:simulatespread", given)
    project = QgsProject.instance()
    fronts, blocks = sorted(project.mapLayers().values(), key=lambda layer: layer.geometryType())
    assert blocks.featureCount() == 39
    # Only text is kept: a rule that outlives its layer, as in a failed test, crashes Python.
    filters = [rule.filterExpression() for rule in blocks.renderer().rootRule().children()]
    coloured = [f.id() for condition in filters for f in blocks.getFeatures(condition)]
    assert sorted(coloured) == sorted(blocks.allFeatureIds())

    controller = QgsTemporalNavigationObject()
    controller.setTemporalExtents(QgsTemporalUtils.calculateTemporalRangeForProject(project))
    controller.setFrameDuration(QgsInterval(1, QgsUnitTypes.TemporalUnit.TemporalYears))
    assert controller.totalFrameCount() == 10
    context = QgsVectorLayerTemporalContext()
    context.setLayer(fronts)
    for frame in range(10):
        shown = controller.dateTimeRangeForFrameNumber(frame)
        condition = fronts.temporalProperties().createFilterString(context, shown)
        assert [f["year"] for f in fronts.getFeatures(condition)] == [frame, frame]
        assert shown.begin().date().year() == 1903 + frame


def test_from_louisiana_to_south_carolina(field_data, tmp_path):
    # A copy, since QGIS changes the journal mode of a GeoPackage that it reads.
    states = shutil.copyfile(field_data / "regions" / "cotton_states.gpkg", tmp_path / "s.gpkg")

    def state(code):
        return opened(f"{states}|subset=STUSPS = '{code}'")

    route = QgsGeometry.fromWkt(
        "LINESTRING(-93.7 31.7, -88 32.1, -84.3 32.1, -82.5 32.8, -79.8 34.5)"
    )
    given = {"TRANSECTS": layer_of("LineString", "EPSG:4269", [route]), "PROTECTED": state("SC")}
    results = spread(**given, OUTPUT=TEMPORARY)
    ruler = QgsDistanceArea()
    ruler.setSourceCrs(results["OUTPUT"].crs(), QgsProject.instance().transformContext())
    ruler.setEllipsoid("WGS84")
    outside = route.difference(next(state("SC").getFeatures()).geometry()).densifyByDistance(0.01)
    border_km = ruler.measureLength(outside) / 1000
    entry = next(row for row in rows(results["OUTPUT"]) if row["protected"])
    assert entry["from_km"] < border_km < entry["to_km"]
    assert results["RATE_KM_YEAR"] == pytest.approx(95.26, abs=5.14)
    assert results["YEARS_TO_PROTECTED"] == pytest.approx(border_km / 95.26, abs=1)
    assert spread(**given, TREATED=state("GA"), **ERADICATION)["REACHED_SHARE"] == 0


def test_the_manual_states_every_parameter():
    page = (ROOT / "docs" / "spread.md").read_text(encoding="utf-8")
    algorithm = registered()["simulatespread"]
    for definition in [*algorithm.parameterDefinitions(), *algorithm.outputDefinitions()]:
        assert f"`{definition.name()}`" in page
