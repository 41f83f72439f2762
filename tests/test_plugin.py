import ast
from pathlib import Path

from qgis.core import QgsApplication

from support import ROOT, in_new_python
from support.samples import registered
from trapnet.scripts.package import shipped_files

LAYERS = ["core", "algorithms", "ui", "plugin", "__init__"]


def imports_of(path):
    """Dotted names; our own begin with their top folder or file."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 9))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            yield ".".join([*base, node.module or node.names[0].name])


def test_imports_go_one_way_and_pyproj_stays_behind_its_door():
    for path in (path for path in shipped_files() if path.suffix == ".py"):
        layer = Path(path.relative_to(ROOT).parts[0]).stem
        forbidden = {"trapnet", "subprocess", "pickle", *LAYERS[LAYERS.index(layer) + 1 :]}
        forbidden |= {"qgis", "PyQt5", "PyQt6", "processing", "osgeo"} if layer == "core" else set()
        forbidden |= set() if path.name == "proj.py" else {"pyproj"}
        assert not {name.split(".")[0] for name in imports_of(path)} & forbidden, path


def test_the_core_works_without_qgis():
    printed = in_new_python(
        "sys.modules['qgis'] = None\nimport trapnet.core as core\n"
        "print(round(core.density_bounds([0], core.presets()[1]).high[0], 2))"
    )
    assert printed.strip() == "5.85"


def test_loading_imports_nothing_heavy():
    printed = in_new_python(
        "from qgis.core import QgsApplication\napplication = QgsApplication([], False)\n"
        "import trapnet\nplugin = trapnet.classFactory(None)\nplugin.initGui()\n"
        "print({'numba', 'rasterio', 'scipy', 'pyproj', 'matplotlib'} & set(sys.modules))"
    )
    assert printed.strip() == "set()"


def test_unloading_removes_the_provider(plugin):
    plugin.unload()
    try:
        assert QgsApplication.processingRegistry().providerById("trapnet") is None
    finally:
        plugin.initGui()
    assert "gridtraps" in registered()
