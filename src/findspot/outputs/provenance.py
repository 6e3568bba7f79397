"""The record of how a GeoPackage was made."""

import json

import pandas as pd

from findspot.core.datums import DATUM_SHIFT
from findspot.core.versions import package_versions
from findspot.outputs.contents import Contents
from findspot.study.registry import providers_of

RESULTS_FORMAT = 1


def provenance_tables(contents: Contents) -> dict[str, pd.DataFrame]:
    """The study, seeds, datum shifts, versions and input checksums. None holds a date or a path."""
    study = contents.study
    providers = providers_of(one["method"] for one in study["analyses"].values())
    facts = [
        ("format", "results", str(RESULTS_FORMAT)),
        ("study", study["name"], json.dumps(study, indent=1, ensure_ascii=False)),
        *(
            ("seed", name, str(settings["seed"]))
            for name, settings in study["analyses"].items()
            if "seed" in settings
        ),
        *(
            ("datum_shift", f"{product.section}.{product.name}", " ".join(shifts))
            for product in contents.products
            if (shifts := [note.message for note in product.notes if note.reason == DATUM_SHIFT])
        ),
        *(("version", name, version) for name, version in package_versions(*providers).items()),
    ]
    files = [
        {"section": product.section, "name": product.name, **file}
        for product in contents.products
        for file in product.files
    ]
    return {
        "provenance": pd.DataFrame(facts, columns=["kind", "name", "value"]),
        "inputs": pd.DataFrame(files, columns=["section", "name", "file", "bytes", "sha256"]),
    }
