"""A layer that cannot be what the user meant is refused, with the likely cause."""

import re

import pytest
from qgis.core import QgsFeatureRequest, QgsGeometry, QgsProcessingException, QgsWkbTypes

from support.disguises import rebuilt, shifted
from support.ground import box, moved
from support.registry import ANY_GEOMETRY, PLACE, Outcome, each_taking, layers_of
from support.running import refusal
from support.samples import files_for, registered

# A model may pass on the empty result of an earlier step. That gets a warning.
MAY_BE_EMPTY = {"EXISTING", "EXCLUDE", "DISRUPTED"}
# Joined by id, and carried through untouched.
UNMEASURED = ANY_GEOMETRY | {("importcatches", "TRAPS")}


def without_rows(layer):
    return layer.materialize(QgsFeatureRequest().setFilterExpression("false"))


def without_a_crs(layer):
    return rebuilt(layer, crs="")


def metres_labelled_as_degrees(layer):
    return rebuilt(layer, lambda shape: moved(shape, layer.crs(), "EPSG:32612"))


def of_another_geometry(layer):
    if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        square = PLACE.stored(box(0, 0, 100, 100))
        return rebuilt(layer, lambda _: square, kind=QgsWkbTypes.Type.Polygon)
    return rebuilt(layer, QgsGeometry.centroid, kind=QgsWkbTypes.Type.Point)


def refused(name, given, folder):
    message = refusal(name, **given, **files_for(registered()[name], folder))
    assert not list(folder.iterdir())
    return message


@each_taking("source")
@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (without_a_crs, "no CRS"),
        (metres_labelled_as_degrees, "labelled as degrees"),
        (of_another_geometry, "holds (points|lines|polygons), but"),
    ],
)
def test_a_spoilt_layer_is_refused_with_its_cause(name, spoil, words, samples, tmp_path):
    for key, layer in layers_of(name, samples[name]).items():
        if layer.isSpatial() and (name, key) not in UNMEASURED:
            message = refused(name, samples[name] | {key: spoil(layer)}, tmp_path)
            assert re.search(words, message), f"{key}: {message}"
            assert f"({key})" in message


@each_taking("source")
def test_an_empty_layer_never_passes_in_silence(name, samples, plainly, tmp_path_factory):
    for key, layer in layers_of(name, samples[name]).items():
        given, folder = samples[name] | {key: without_rows(layer)}, tmp_path_factory.mktemp("out")
        if key in MAY_BE_EMPTY:
            assert "right layer" in Outcome(name, given, folder).warnings
            assert "right layer" not in plainly(name).warnings
        else:
            message = refused(name, given, folder)
            assert re.search(
                rf"\({key}\) has no (rows|features|points|lines|polygons|traps)", message
            )


@each_taking("source")
def test_a_layer_nowhere_near_the_others_is_pointed_out(name, samples, plainly, tmp_path):
    layers = layers_of(name, samples[name])
    for key, layer in layers.items() if len(layers) > 1 else ():
        try:
            given = samples[name] | {key: rebuilt(layer, shifted)}
            said = set(Outcome(name, given, tmp_path).warnings.splitlines())
            said = " ".join(said - set(plainly(name).warnings.splitlines()))
        except QgsProcessingException as error:
            said = str(error)
        assert re.search("CRS|right layer|Check those layers", said), f"{key}: {said}"
        assert "Traceback" not in said
