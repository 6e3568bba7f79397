"""The commands that take a study file."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from findspot.core.errors import FindspotError

Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The results folder. By default, results/<name>."),
]
Cores = Annotated[int | None, typer.Option(min=1, help="Cores to use. By default, all.")]
# With these Snakemake describes the work, and does none.
_QUERIES = {"-n", "--dry-run", "--dryrun", "--dag", "--rulegraph", "--filegraph", "--lint"} | {
    *("--summary", "-S", "--list-rules", "--list", "-l", "--help", "-h", "--version", "--unlock")
}


def run(
    studies: Annotated[
        list[str],
        typer.Argument(metavar="STUDY.yaml... [-- SNAKEMAKE ARGS]", show_default=False),
    ],
    out: Out = None,
    cores: Cores = None,
    verbose: Annotated[bool, typer.Option("--verbose", help="Show Snakemake's own log.")] = False,
) -> None:
    """Run a study, or several. Only what has changed is run again."""
    from findspot.cli.running import plans_for, run_plans
    from findspot.steps.launch import Options

    extra = sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else []
    paths = studies[: len(studies) - len(extra)]
    if not paths:
        raise FindspotError("Name the study file before `--`.")
    query = bool(_QUERIES & set(extra))
    options = Options(cores, extra, verbose or query)
    if not run_plans(plans_for(paths, out), options, summarise=not query):
        raise typer.Exit(1)
