import ast
import subprocess
import sys

import pytest
from support.outside import ROOT

import kinwidgets as kw

LAYERS = ["rates", "data", "models", "measures", "plots", "widgets", "app"]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_above_it(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    for path in (ROOT / "kinwidgets" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("kinwidgets."):
                assert node.module.split(".")[1] in allowed, path


def test_importing_leaves_the_heavy_packages_alone():
    heavy = ["matplotlib", "ipywidgets", "IPython", "jupyter_server", "pooch", "scipy.stats"]
    code = f"import sys, kinwidgets; print([name for name in {heavy} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_every_public_name_exists_and_is_documented():
    for name in kw.__all__:
        assert getattr(kw, name).__doc__, name
    with pytest.raises(AttributeError, match="no attribute 'kinshp'"):
        kw.kinshp  # noqa: B018
