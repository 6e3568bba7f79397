"""Passing products from job to job. These files are a cache, and are never published."""

import pickle
from pathlib import Path
from typing import Any

from findspot.core.files import checksum
from findspot.core.notes import Note
from findspot.outputs.contents import Contents, Product
from findspot.steps.jobs import Order


def keep(order: Order, target: Path, value: Any, notes: list[Note], **captions: str) -> None:
    """Store what a job made, with a record of the files that it read."""
    files = [
        {"file": path.name, "bytes": path.stat().st_size, "sha256": checksum(path)}
        for path in map(Path, order.files)
    ]
    product = Product(order.section, order.name, value, notes, files, captions)
    with target.open("wb") as file:
        pickle.dump(product, file, protocol=5)


def load(path: str) -> Any:
    """Read what an earlier job stored."""
    with Path(path).open("rb") as file:
        return pickle.load(file)


def needed(order: Order, section: str, name: str) -> Any:
    """The data set, boundary or result that a setting names."""
    return load(order.inputs[f"{section}:{name}"]).value


def contents_of(order: Order) -> Contents:
    """All the products among a job's inputs."""
    products = [load(path) for role, path in order.inputs.items() if not role.startswith("figures")]
    return Contents(
        order.settings["study"], products, order.settings["failures"], order.settings["sweeps"]
    )
