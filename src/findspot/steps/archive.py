"""The step that packs the results, when `archive` is Snakemake's target."""

from pathlib import Path

from findspot.archives.packing import write_archive
from findspot.steps.jobs import Order
from findspot.steps.publish import Manifest
from findspot.study.loading import load_study


def archive(order: Order, target: Path) -> None:
    """Write `<name>.zip` in the results folder. The output is a receipt."""
    work, study = Path.cwd(), load_study(order.files[0])
    write_archive(study, work.parent, Manifest.read(work).files, work.parent / f"{study.name}.zip")
    target.touch()
