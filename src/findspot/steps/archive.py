"""The step that packs the results, when `archive` is Snakemake's target."""

from pathlib import Path

from findspot.archives.packing import write_archive
from findspot.outputs.ledger import Ledger
from findspot.running.jobs import Order
from findspot.study.loading import load_study


def archive(order: Order, target: Path) -> None:
    """Write `<name>.zip` in the results folder. The output is a receipt."""
    study, ledger = load_study(order.context["study"]), Ledger.read(Path(order.context["out"]))
    write_archive(
        study, order.files[order.context["study"]], ledger, ledger.out / f"{order.name}.zip"
    )
    for notice in ledger.take_notices():
        print(notice)
    target.touch()
