"""What every algorithm in the registry owes its users."""

from pathlib import Path

import pytest
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProject,
    QgsVectorLayer,
)

from support.ground import rows
from support.running import TEMPORARY, Listener, run
from support.samples import figures_of, files_for, registered, sample_inputs
from trapnet.algorithms.provider import ALGORITHMS

pytestmark = pytest.mark.parametrize("name", [algorithm.key for algorithm in ALGORITHMS])


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    return sample_inputs(tmp_path_factory.mktemp("inputs"))


def test_it_and_each_parameter_have_help(name):
    algorithm = registered()[name]
    assert len(algorithm.shortHelpString()) > 150
    assert not algorithm.icon().isNull()
    assert [p.name() for p in algorithm.parameterDefinitions() if len(p.help()) < 15] == []


def test_it_gives_every_declared_output_shows_progress_and_changes_no_input(
    name, samples, tmp_path
):
    algorithm, listener = registered()[name], Listener()
    inputs = [Path(v) for v in samples[name].values() if str(v).startswith("/")]
    before = [path.read_bytes() for path in inputs]
    files = files_for(algorithm, tmp_path)
    results = run(name, listener, **samples[name], **files)
    assert set(results) == {output.name() for output in algorithm.outputDefinitions()}
    assert all(Path(path).stat().st_size for path in files.values())
    assert listener.percents == sorted(listener.percents)
    assert listener.percents[-1] == 100
    assert [path.read_bytes() for path in inputs] == before
    for path in tmp_path.glob("*.gpkg"):
        assert max(map(len, rows(path)[0])) <= 10, "a field name would not fit a shapefile"


def test_outputs_that_are_left_out_are_skipped(name, samples, tmp_path):
    with_files = run(name, **samples[name], **files_for(registered()[name], tmp_path))
    assert figures_of(run(name, **samples[name])) == figures_of(with_files)


@pytest.mark.parametrize("to_files", [False, True])
def test_layers_load_named_styled_and_described(name, samples, tmp_path, to_files):
    import processing

    files = files_for(registered()[name], tmp_path)
    layers = {
        output: path if to_files else TEMPORARY
        for output, path in files.items()
        if path.endswith((".gpkg", ".tif"))
    }
    processing.runAndLoadResults(f"trapnet:{name}", {**samples[name], **layers})
    loaded = QgsProject.instance().mapLayers().values()
    assert len(loaded) == len(layers)
    for layer in loaded:
        assert f"trapnet:{name}" in layer.metadata().abstract()
        assert to_files or layer.name() == layer.metadata().title()
        if isinstance(layer, QgsVectorLayer):
            assert layer.fields()[layer.fields().count() - 1].alias()
        else:
            assert layer.renderer().type() == "singlebandpseudocolor"
    from_the_top = [
        int(layer.geometryType()) if isinstance(layer, QgsVectorLayer) else 3
        for layer in QgsProject.instance().layerTreeRoot().layerOrder()
    ]
    assert len(from_the_top) == sum(layer.isSpatial() for layer in loaded)
    assert from_the_top == sorted(from_the_top), "points, lines, polygons, rasters"


def test_it_works_in_a_model(name, samples, tmp_path):
    import processing

    child = QgsProcessingModelChildAlgorithm(f"trapnet:{name}")
    child.setChildId("step")
    for parameter, value in samples[name].items():
        source = QgsProcessingModelChildParameterSource.fromStaticValue(value)
        child.addParameterSources(parameter, [source])
    files = files_for(registered()[name], tmp_path)
    outputs = {output: QgsProcessingModelOutput(output, output) for output in files}
    for output, definition in outputs.items():
        definition.setChildId("step")
        definition.setChildOutputName(output)
    child.setModelOutputs(outputs)
    model = QgsProcessingModelAlgorithm("chain", "tests")
    model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    offered = [parameter.name() for parameter in model.destinationParameterDefinitions()]
    assert len(offered) == len(files)

    destinations = {output: files[output.split(":")[-1].upper()] for output in offered}
    context = QgsProcessingContext()
    results = processing.run(model, destinations, context=context, feedback=Listener())
    assert all(Path(path).exists() for path in files.values())
    assert figures_of(results["CHILD_RESULTS"]["step"]) == figures_of(run(name, **samples[name]))
