"""The architecture's rules, read from the source."""

import ast
import re
import sys
import tomllib
from graphlib import TopologicalSorter
from pathlib import Path

import endemica
from endemica.study.sections.registry import NAMES

ROOT = Path(__file__).parents[2]
SOURCE = Path(endemica.__file__).parent
# Each imports only from those before it.
ORDER = [
    "common", "options", "runtime", "tables", "model", "report", "engine", "field",
    "surveillance", "analysis", "planning", "study.core",
    *(f"study.sections.{name}" for name in NAMES),
    "study.sections", "study", "sources", "api", "cli",
]  # fmt: skip
ONLY_IN = {"matplotlib": "report", "jinja2": "report", "typer": "cli", "rich": "cli"}
DRAWING = ("charts", "diagram")
# Outside report/, the modules that may build a page or hand one on.
PAGES = (*DRAWING, "page", "part", "section", "recommendation", "subject")


def module_name(path):
    return ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__")


PATHS = {module_name(path): path for path in SOURCE.rglob("*.py")}


def imports_of(path):
    """The modules that a file imports, those inside functions and for types included."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                if node.module == "endemica" and name not in PATHS:
                    yield name.replace("endemica", "endemica.api")
                else:
                    yield name if name in PATHS or node.module not in PATHS else node.module


# The root only names the public functions, which it imports on first use.
IMPORTS = {name: set(imports_of(path)) for name, path in PATHS.items() if name.count(".")}
del IMPORTS["endemica.__main__"]
EDGES = [(module, used) for module, each in IMPORTS.items() for used in sorted(each)]


def package_of(module):
    """The innermost entry of `ORDER` that holds it; None for the root, or for a library."""
    holders = [each for each in ORDER if f"{module}.".startswith(f"endemica.{each}.")]
    return max(holders, key=len, default=None)


def test_every_package_and_section_has_its_place_in_the_order():
    assert [module for module in IMPORTS if package_of(module) is None] == []
    folders = {path.parent.name for path in SOURCE.glob("study/sections/*/*.py")}
    assert folders == set(NAMES)


def test_imports_point_up_the_list():
    rank = {module: ORDER.index(package_of(module)) for module in IMPORTS}
    assert [(module, used) for module, used in EDGES if rank.get(used, 0) > rank[module]] == []


def test_no_file_is_in_a_cycle_of_imports():
    assert set(TopologicalSorter(IMPORTS).static_order()) >= set(IMPORTS)


def test_only_cli_prints_and_only_charts_draw():
    wrong = [
        (module, used)
        for module, used in EDGES
        if ONLY_IN.get(used.split(".")[0], package_of(module)) != package_of(module)
        and not (used.startswith("matplotlib") and module.endswith(DRAWING))
    ]
    assert wrong == []
    assert [module for module, used in EDGES if "pyplot" in used] == []


def test_computing_code_imports_no_page():
    def is_page(module):
        return package_of(module) == "report" or module.rpartition(".")[2] in PAGES

    computing = [
        x for x in IMPORTS if package_of(x) not in ("study", "study.sections", "api", "cli")
    ]
    wrong = [
        (module, used)
        for module in computing
        for used in IMPORTS[module] & IMPORTS.keys()
        if is_page(used) and not is_page(module) and not module.endswith("words")
    ]
    assert wrong == []


def test_the_dependencies_are_what_the_source_imports():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = {re.match(r"[\w-]+", each)[0].replace("-", "_") for each in listed["dependencies"]}
    used = {name.split(".")[0] for _module, name in EDGES}
    assert used - sys.stdlib_module_names - {"endemica", "distributed"} == declared


def test_the_architecture_page_names_only_files_that_exist():
    text = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    paths = set(re.findall(r"`([\w/.-]+/[\w.-]*)`", text))
    known = [x for x in paths if "NAME" in x or (SOURCE / x).exists() or (ROOT / x).exists()]
    assert paths - set(known) == set()
    assert {f"{each.split('.')[0]}/" for each in ORDER} <= paths


def test_the_citation_gives_this_version():
    citation = (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert re.search(r"^version: (.+)$", citation, re.MULTILINE)[1] == endemica.__version__
