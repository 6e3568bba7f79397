"""A user's Snakefile takes findspot as a module, as docs/clusters.md shows."""

import re
import shutil

import pytest

from helpers import ROOT, published, snakemake

PAGE = (ROOT / "docs" / "clusters.md").read_text("utf-8")


@pytest.mark.slow
def test_a_users_rule_follows_the_published_results(finished, expected, tmp_path):
    # Snakemake would read the braces in the folder's name as a wildcard.
    folder = shutil.move(finished.folder, tmp_path / "their workflow")
    (folder / "Snakefile").write_text(re.search(r"(?s)```snakemake\n(.*?)```", PAGE)[1])
    snakemake("--cores", 2, cwd=folder)
    assert (folder / "table_1.csv").read_bytes() == expected["tables/nearest_summary.csv"]
    assert published(folder / "results" / "study") == expected
    assert "Nothing to be done" in snakemake("--cores", 2, cwd=folder)

    study = (folder / "study.yaml").read_text().partition("  flakes")[0]
    (folder / "study.yaml").write_text(study.replace("simulations: 19", "simulations: 77"))
    snakemake("--cores", 2, cwd=folder)
    assert ",77," in (folder / "table_1.csv").read_text()
