import ast
import subprocess
import sys

import pytest

from tests.harness import ROOT


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.split(".")[0]


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("engine", {"app", "trophic", "components", "dash", "plotly", "flask", "flask_caching"}),
        ("components", {"app", "trophic"}),
        ("components/figures", {"dash", "flask"}),
    ],
)
def test_imports_point_one_way(folder, forbidden):
    paths = list((ROOT / folder).rglob("*.py"))
    assert paths
    assert {path.name: wrong for path in paths if (wrong := forbidden & set(imported(path)))} == {}


def test_importing_trophic_does_not_load_dash():
    script = "import sys, trophic; print(sorted({'dash', 'flask', 'plotly', 'numba'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).strip() == "['numba']"
