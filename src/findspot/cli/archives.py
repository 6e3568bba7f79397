"""The commands that pack and check archives."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from findspot.cli.studies import Cores, Out
from findspot.core.errors import FindspotError, counted, listing


def archive(
    study: Annotated[Path, typer.Argument(metavar="STUDY.yaml", show_default=False)],
    to: Annotated[Path, typer.Option(metavar="FILE.zip", help="The archive to write.")],
    out: Out = None,
    cores: Cores = None,
) -> None:
    """Bring a study up to date, and pack it with its inputs and results."""
    from findspot.archives.packing import write_archive
    from findspot.cli.running import plans_for, run_plans
    from findspot.steps.launch import Options
    from findspot.steps.locking import hold_lock
    from findspot.steps.publish import Manifest

    (plan,) = plans_for([study], out)
    if not run_plans([plan], Options(cores)):
        raise FindspotError("The study did not finish, so no archive was written.")
    lock = hold_lock(plan.out)
    try:
        write_archive(plan.study, plan.out, Manifest.read(plan.work).files, to.absolute())
    finally:
        lock.release()
    print(f"Wrote {to}")


def verify(
    file: Annotated[Path, typer.Argument(metavar="FILE.zip", show_default=False)],
    rerun: Annotated[
        bool, typer.Option("--rerun", help="Also run the study again, and compare the results.")
    ] = False,
    cores: Cores = None,
) -> None:
    """Check an archive's checksums, and name any file that has changed."""
    from findspot.archives.reading import open_archive
    from findspot.cli.running import printable

    with open_archive(file) as packed:
        if faults := packed.faults():
            raise FindspotError(
                printable("\n  ".join(["The archive is not as it was packed.", *faults]))
            )
        print(f"All {len(packed.files):,} files match their checksums.")
        if rerun:
            with tempfile.TemporaryDirectory(prefix="findspot-") as scratch:
                folder = Path(scratch).resolve()
                packed.unpack(folder / "bag")
                _rerun(folder / "bag" / packed.study, folder / "rerun", cores)


def _rerun(study: Path, out: Path, cores: int | None) -> None:
    from findspot.archives.comparing import differences
    from findspot.cli.running import plans_for, printable
    from findspot.steps.launch import Options, launch

    (plan,) = plans_for([study], out)
    for path in plan.input_files:
        if not (path.resolve().is_relative_to(study.parent) and path.exists()):
            raise FindspotError(f"Its study reads {path.name!r}, which is not in the archive.")
    print("Running the study again...", flush=True)
    if error := launch(plan, Options(cores), lambda _: None).error:
        raise FindspotError(printable(f"The rerun failed.\n{error}"))
    numbers, figures = differences(study.parents[1] / "results", out, plan.study.name)
    advice = "The versions first used are in data/requirements.txt."
    if numbers:
        raise FindspotError(printable(f"The rerun differs in: {listing(numbers, 30)}. {advice}"))
    if figures:
        print(
            f"{counted(len(figures), 'figure')} differ in their bytes, as they may under other "
            "versions."
        )
    print("The rerun gives the same results.")
