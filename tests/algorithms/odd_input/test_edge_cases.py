"""Input at the edge of sense gives a sensible result or a clear error, and never a silent one."""

import re

import pytest
from qgis.core import NULL, QgsProcessingException, QgsProperty, QgsWkbTypes

from support.disguises import with_more, with_values
from support.ground import box, column
from support.rasters import cells_of
from support.registry import (
    DECLARED,
    PLACE,
    Outcome,
    each_algorithm,
    each_taking,
    layers_of,
    of_type,
)
from support.running import pdf_text, refusal, run
from support.samples import figures_of, files_for, registered

POINTS = QgsWkbTypes.GeometryType.PointGeometry
AS_GOOD_AS_ZERO = {"SEED", "ROTATION", "HEIGHT_SD_SE"}  # what is left empty may well be 0
STARTS = {"RELEASE", "OUTBREAKS"}  # every one counts, so none can be passed over


@each_taking("source")
def test_a_stray_point_a_continent_away_spoils_nothing(name, samples, plainly, tmp_path):
    layers, expected = layers_of(name, samples[name], POINTS), plainly(name)
    strays = {key: with_more(layer, "POINT(10 50)") for key, layer in layers.items()}
    for key in STARTS & set(strays):
        message = refusal(name, **samples[name] | {key: strays.pop(key)})
        assert f"({key}) has 1 point more than 250 km from the region" in message
    if not strays or (name, *strays) == ("importcatches", "TRAPS"):
        return
    found = Outcome(name, samples[name] | strays, tmp_path)
    one_more = {"TRAP_COUNT": 10} if name == "exporttraps" else {}
    assert found.figures == pytest.approx(expected.figures | one_more, rel=1e-6)
    assert all(found.counts[key] - count in (0, 1) for key, count in expected.counts.items())
    for key in (key for key, path in found.files.items() if path.endswith(".tif")):
        assert cells_of(found.files[key])[0].shape == cells_of(expected.files[key])[0].shape


@each_taking("source")
def test_two_traps_on_one_spot_are_pointed_out_or_count_once(name, samples, plainly, tmp_path):
    layers = layers_of(name, samples[name], POINTS)
    doubled = {
        key: with_more(layers[key], next(layers[key].getFeatures()).geometry())
        for key in layers.keys() - STARTS
    }
    if doubled:
        found = Outcome(name, samples[name] | doubled, tmp_path)
        said = re.search("one spot|same spot|Several traps", found.warnings)
        assert said or found == plainly(name) or name == "exporttraps", found.warnings


@each_taking("SPACING", "MIN_DISTANCE", "EDGE", "CELL_SIZE")
def test_a_distance_wider_than_the_region_never_gives_an_empty_layer(name, samples, tmp_path):
    for key in {"SPACING", "MIN_DISTANCE", "EDGE", "CELL_SIZE"} & set(DECLARED[name]):
        try:
            found = Outcome(name, samples[name] | {key: 50_000}, tmp_path)
        except QgsProcessingException as error:
            assert re.search("Use a smaller|Use smaller|lower the|Relax", str(error)), key
        else:
            assert found.counts.get("OUTPUT", 1), key
            assert all((cells_of(tiff)[0] >= 0).any() for tiff in tmp_path.glob("*.tif"))


@each_taking("EXCLUDE")
def test_a_region_that_is_wholly_excluded_is_refused(name, samples):
    everything = PLACE.polygons(box(-9000, -9000, 9000, 9000))
    assert re.search(
        "room for a trap.*exclu", refusal(name, **samples[name] | {"EXCLUDE": everything})
    )


@each_taking("SEED")
def test_a_seed_of_zero_is_a_seed(name, samples):
    first, second = (run(name, **samples[name] | {"SEED": 0}) for _ in range(2))
    assert first["SEED"] == 0
    assert figures_of(first) == figures_of(second)


@each_algorithm
def test_zero_is_never_taken_for_empty(name, samples, tmp_path):
    saves = "SYSTEM_FILE" in of_type(name, "fileDestination")  # some values serve that alone
    saving = {"SYSTEM_FILE": tmp_path / "system.json"} if saves else {}
    files = files_for(registered()[name], tmp_path)
    saving |= {key: path for key, path in files.items() if path.endswith(".pdf")}

    def said(value):
        try:
            results = run(name, **samples[name] | {key: value}, **saving)
        except QgsProcessingException as error:
            assert "Traceback" not in str(error), key
            return str(error)
        printed = [pdf_text(path) for path in results.values() if str(path).endswith(".pdf")]
        return figures_of(results), results.log, results.warnings, printed

    for key in of_type(name, "number", "distance"):
        parameter = DECLARED[name][key]
        if parameter.minimum() > 0:
            assert f"({key}) is 0. Give" in said(0)
        elif parameter.defaultValue() is None and key not in AS_GOOD_AS_ZERO:
            assert said(0) != said(None), key


@each_taking("COUNT", "POPULATION")
@pytest.mark.parametrize("empty", [None, "", NULL, QgsProperty.fromExpression("NULL")], ids=type)
def test_an_empty_count_is_not_one(name, empty, samples):
    for key in {"COUNT", "POPULATION"} & set(samples[name]):
        falls_back_on_a_target = key == "COUNT" and "TARGET" in DECLARED[name]
        if DECLARED[name][key].defaultValue() is None and not falls_back_on_a_target:
            assert key in refusal(name, **samples[name] | {key: empty})


@each_taking("CATCH_FIELD")
def test_an_empty_catch_is_not_zero(name, samples, plainly, tmp_path):
    key, field = (
        DECLARED[name]["CATCH_FIELD"].parentLayerParameterName(),
        samples[name]["CATCH_FIELD"],
    )
    layer = layers_of(name, samples[name])[key]
    lacking = with_values(layer, **{field: [None, *column(layer, field)[1:]]})
    found = Outcome(name, samples[name] | {key: lacking}, tmp_path)
    assert re.search("without a usable catch|[Ll]eft out", found.warnings)
    assert found.warnings != plainly(name).warnings
