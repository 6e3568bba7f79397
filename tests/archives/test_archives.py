import hashlib
import json
import shutil
import zipfile
from urllib.parse import unquote

import bagit
import pytest

from helpers import ROOT, Dig, findspot, sql


@pytest.fixture(scope="module")
def archive(once):
    """The archive of a study that has since been deleted."""

    def pack(folder):
        dig = Dig(folder)
        log = shutil.copy(ROOT / "data" / "plan.log", folder / "elsewhe\u0300re.log")
        dig.edit(
            "boundaries:",
            f"  stakes: {{file: {json.dumps(str(log), ensure_ascii=False)}}}\nboundaries:",
        )
        findspot("archive", "study.yaml", "--to", folder / "dig.zip", cwd=dig.folder)
        shutil.rmtree(dig.folder)
        log.unlink()

    return once("archived", pack) / "dig.zip"


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repacked(folder, files):
    with zipfile.ZipFile(folder / "other.zip", "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return folder / "other.zip"


def altered_with_checksums(files, name, old, new):
    """Change a file, and each manifest above it, so that only a rerun can tell."""
    assert old in files[name]
    changed = files | {name: files[name].replace(old, new, 1)}
    if "tagmanifest" in name:
        return changed
    manifest = f"study/{'tag' * ('manifest' in name or 'bag-info' in name)}manifest-sha256.txt"
    sums = (hashlib.sha256(one[name]).hexdigest().encode() for one in (files, changed))
    return altered_with_checksums(changed, manifest, *sums)


@pytest.mark.slow
def test_an_archive_reruns_after_the_original_is_gone(archive):
    assert findspot("verify", archive, "--rerun").endswith(
        "...\nThe rerun gives the same results.\n"
    )


def test_it_is_a_valid_bag_and_crate_with_no_absolute_path(archive, tmp_path):
    shutil.unpack_archive(archive, tmp_path)
    bagit.Bag(str(tmp_path / "study")).validate()
    data = tmp_path / "study" / "data"
    graph = json.loads((data / "ro-crate-metadata.json").read_bytes())["@graph"]
    described = {data / unquote(one["@id"]) for one in graph if one["@type"] == "File"}
    assert described == {one for one in data.rglob("*.*") if one.name != "ro-crate-metadata.json"}
    assert {"elsewhe\u0300re.log", "finds.csv", "study.gpkg", "dictionary.csv"} <= {
        one.name for one in described
    }
    assert "numpy==" in (data / "requirements.txt").read_text()
    for content in members(archive).values():
        assert bytes(archive.parent) not in content and bytes(ROOT) not in content


def test_each_changed_file_is_named(archive, tmp_path):
    files = members(archive) | {"study/data/study/finds.csv": b"x", "study/data/extra": b""}
    del files["study/data/study/pits.csv"]
    output = findspot("verify", repacked(tmp_path, files), succeeds=False)
    for fault in (
        "changed: data/study/finds.csv",
        "missing: data/study/pits.csv",
        "added: data/extra",
    ):
        assert fault in output


@pytest.mark.slow
def test_a_rerun_finds_results_that_the_study_does_not_give(archive, tmp_path):
    name = "study/data/results/tables/nearest_summary.csv"
    path = repacked(tmp_path, altered_with_checksums(members(archive), name, b",80,", b",81,"))
    findspot("verify", path)
    assert "differs in: tables/nearest_summary.csv." in findspot(
        "verify", path, "--rerun", succeeds=False
    )


@pytest.mark.slow
def test_a_rerun_of_an_older_archive_names_its_version_and_points_to_upgrading(tmp_path):
    shutil.unpack_archive(ROOT / "tests/released/0.1.0/archive.zip", tmp_path)
    results = tmp_path / "small" / "data" / "results"
    sql(results / "small.gpkg", "UPDATE staking_summary SET ratio = 0.5").close()
    (results / "tables" / "pits.csv").unlink()
    (results / "figures" / "staking.hpgl").unlink()
    (results / "listings" / "staking.lst").unlink()
    (results.parent / "dictionary.csv").write_text("junk")
    bagit.Bag(str(tmp_path / "small")).save(manifests=True)
    edited = shutil.make_archive(tmp_path / "edited", "zip", tmp_path, "small")
    output = findspot("verify", edited, "--rerun", succeeds=False)
    assert "made by findspot 0.1.0" in output and "Upgrading" in output
    assert "differs in: staking_summary in small.gpkg, dictionary.csv." in output
    assert "lacks: figures/staking.hpgl, listings/staking.lst, tables/pits.csv." in output


def test_a_rerun_reads_nothing_outside_the_archive(archive, tmp_path):
    outside = json.dumps(str(ROOT / "data" / "finds.csv")).encode()
    files = altered_with_checksums(
        members(archive), "study/data/study/study.yaml", b"finds.csv", outside
    )
    assert "not in the archive" in findspot(
        "verify", repacked(tmp_path, files), "--rerun", succeeds=False
    )


@pytest.mark.parametrize("name", ["../escaped", "study/../../escaped", "{}/escaped", "C:\\escaped"])
def test_a_path_out_of_the_archive_is_refused(archive, tmp_path, name):
    path = repacked(tmp_path, members(archive) | {name.format(tmp_path): b"x"})
    assert "Nothing was unpacked" in findspot("verify", path, "--rerun", succeeds=False)
    assert [one.name for one in tmp_path.iterdir()] == ["other.zip"]


def test_damaged_foreign_and_later_archives(archive, tmp_path):
    def refusal(path):
        return findspot("verify", path, succeeds=False)

    content, damaged = archive.read_bytes(), tmp_path / "damaged.zip"
    damaged.write_bytes(content[:-500])
    assert "cut short" in refusal(damaged)
    damaged.write_bytes(content[:90_000] + bytes(50) + content[90_050:])
    assert "changed: data/" in refusal(damaged)
    assert "not a findspot archive" in refusal(repacked(tmp_path, {"a.txt": b""}))
    later = altered_with_checksums(
        members(archive), "study/bag-info.txt", b"Format: 1", b"Format: 2"
    )
    assert "archive format 1, not 2" in refusal(repacked(tmp_path, later))
