"""The `findspot` command. Each subcommand imports what it needs only when it runs."""

import sys
from typing import Annotated

import typer

from findspot.cli import archives, devices, studies
from findspot.core import __version__
from findspot.core.errors import FindspotError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for command in (
    studies.init,
    studies.check,
    studies.run,
    archives.archive,
    archives.verify,
    studies.schema,
    devices.capture,
    devices.ports,
    devices.plot,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"findspot {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Reproducible spatial analysis for archaeologists."""


def main() -> None:
    """Run a command. A user's mistake gets a message, and no traceback."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="findspot")
    except FindspotError as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"{error.filename or 'Error'}: {error.strerror or error}.")
