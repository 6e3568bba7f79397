"""Imports point one way, and the workflow meets Snakemake's standards."""

import ast
import re
import sys
from graphlib import TopologicalSorter

from helpers import ROOT, findspot, snakemake

SOURCE = ROOT / "src" / "findspot"


def imported(node):
    """The findspot modules that some code imports when it runs."""
    if isinstance(node, ast.ImportFrom) and node.module.startswith("findspot"):
        for name in node.names:
            inner = f"{node.module}.{name.name}"
            yield inner if inner in FILES else node.module
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imported(child)


FILES = {
    ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in SOURCE.rglob("*.py")
    if path not in (SOURCE / "__init__.py", SOURCE / "__main__.py")
}
IMPORTS = {
    module: set(imported(ast.parse(path.read_text("utf-8")))) - {"findspot"}
    for module, path in FILES.items()
}
IMPORTS["findspot.results"].remove("findspot.figures.drawing")  # for Result.plot


def test_packages_import_only_from_the_layers_below_them():
    text = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    table = text.partition("## Layers")[2].partition("## Jobs")[0]
    rows = re.findall(r"^\| (`[^|]*)\|", table, re.MULTILINE)
    depth = {name: level for level, row in enumerate(rows) for name in re.findall(r"\w+", row)}
    upward = [
        (module, other)
        for module, others in IMPORTS.items()
        for other in others
        if depth[other.split(".")[1]] < depth[module.split(".")[1]]
    ]
    assert upward == []


def test_no_modules_import_each_other_in_a_circle():
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(FILES)


def test_the_workflow_passes_lint_and_is_formatted(tmp_path):
    assert "good condition" in snakemake("--lint", "-s", ROOT / "Snakefile", cwd=tmp_path)
    findspot(
        "--check", "Snakefile", "workflow", cwd=ROOT, command=[sys.executable, "-m", "snakefmt"]
    )
