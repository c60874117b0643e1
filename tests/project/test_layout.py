"""The architecture's rules, read from the source."""

import ast
import re
import sys
import tomllib
from pathlib import Path

import pytest

import endemica

SOURCE = Path(endemica.__file__).parent
ORDER = [
    "common", "options", "runtime", "tables", "model", "report", "engine", "field",
    "surveillance", "analysis", "planning", "study", "sources", "api", "cli",
]  # fmt: skip
ONLY_IN = {"matplotlib": "report", "jinja2": "report", "typer": "cli", "rich": "cli"}
DRAWING = ("charts.py", "heat_map.py", "diagram.py")


def imports(package):
    """(file, full name) for each import in the package, those inside functions included."""
    for path in (SOURCE / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path.name} has a relative import"
                yield from ((path.name, f"{node.module}.{alias.name}") for alias in node.names)


def test_every_package_has_its_place_in_the_order():
    assert {path.parent.name for path in SOURCE.glob("*/*.py")} <= set(ORDER)


@pytest.mark.parametrize("package", ORDER)
def test_imports_point_up_the_list(package):
    later = ORDER[ORDER.index(package) + 1 :]
    if "api" in later:
        later += set(endemica.__all__) - {"EndemicaError"}
    wrong = [
        (file, name)
        for file, name in imports(package)
        if name.startswith("endemica.") and name.split(".")[1] in later
    ]
    assert wrong == []


@pytest.mark.parametrize("package", ORDER)
def test_only_cli_prints_and_only_report_draws(package):
    wrong = [
        (file, name)
        for file, name in imports(package)
        if "pyplot" in name
        or (
            ONLY_IN.get(name.split(".")[0], package) != package
            and not (name.startswith("matplotlib") and file in DRAWING)
        )
    ]
    assert wrong == []


def test_the_dependencies_are_what_the_source_imports():
    text = (Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8")
    listed = tomllib.loads(text)["project"]["dependencies"]
    declared = {each.split(">=")[0].replace("-", "_") for each in listed}
    used = {name.split(".")[0] for package in ORDER for _file, name in imports(package)}
    assert used - sys.stdlib_module_names - {"endemica", "distributed"} == declared


def test_the_citation_gives_this_version():
    citation = (Path(__file__).parents[2] / "CITATION.cff").read_text(encoding="utf-8")
    assert re.search(r"^version: (.+)$", citation, re.MULTILINE)[1] == endemica.__version__
