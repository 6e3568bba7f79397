"""The jobs that a study needs. Planning opens no data, and imports nothing heavy."""

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from findspot.core.files import with_sidecars
from findspot.steps.jobs import Job, stamp
from findspot.study.base import RandomAnalysis, Section, Settings
from findspot.study.methods import METHODS
from findspot.study.model import Study
from findspot.study.sources import Source

WORK_FOLDER = ".findspot"
_NOT_IN_RESULTS = {"title", "caption", "scale", "jobs"}
Key = tuple[Section, str]


class Plan:
    """A study's jobs.

    With `failures`, the plan leaves those analyses out of the results, and lists them.
    """

    def __init__(self, study: Study, out: Path, failures: list[dict[str, str]] | None = None):
        self.study, self.out, self.work = study, out, out / WORK_FOLDER
        self.failures = failures or []
        self._entries = study.entries()
        self._made: dict[Key, Job] = {}

    def job_for(self, key: Key) -> Job:
        """The job that makes a data set, a boundary or a result."""
        if key not in self._made:
            self._made[key] = self._entry_job(*key)
        return self._made[key]

    @cached_property
    def jobs(self) -> dict[str, Job]:
        """Every job, by its id."""
        return {job.id: job for job in _with_needs([self.archive])}

    @cached_property
    def captures(self) -> dict[Path, Job]:
        """The jobs that record logs, by the log. A log itself is never a job's output."""
        jobs: dict[Path, Job] = {}
        for (section, name), entry in self._entries.items():
            if isinstance(entry, Source) and entry.file and entry.capture:
                log = self.study.locate(entry.file)
                settings = {"log": str(log), "options": entry.capture.model_dump(mode="json")}
                jobs.setdefault(log, Job("capture", "capture", section, name, settings))
        return jobs

    @cached_property
    def input_files(self) -> list[Path]:
        """Every file that the study reads."""
        return list(
            dict.fromkeys(path for key in self._entries for path in self.job_for(key).files)
        )

    @cached_property
    def publish(self) -> Job:
        """The last job, which puts the results in place."""
        study = self.study
        lost = {one["name"] for one in self.failures if one["lacks"] == "results"}
        undrawn = {one["name"] for one in self.failures}
        products = {
            f"{section}:{name}": self.job_for((section, name))
            for section, name in self._entries
            if section != "analyses" or name not in lost
        }
        drawings = {
            f"figures:{name}": self._draw_job(name)
            for name in study.analyses
            if name not in undrawn
        }
        settings: dict[str, Any] = {
            "study": self.resolved(),
            "failures": self.failures,
            "sweeps": study.sweeps,
        }
        package = Job("assemble", "assemble", "", study.name, settings, products)
        report = Job("report", "report", "", study.name, settings, products | drawings)
        needs = {"package": package, "report": report, **drawings}
        settings = {
            "complete": not self.failures,
            "keep": [job.id for job in _with_needs(list(needs.values()))],
            "inputs": [str(path) for path in [study.path.absolute(), *self.input_files]],
        }
        return Job("publish", "publish", "", study.name, settings, needs)

    @cached_property
    def archive(self) -> Job:
        """The job that packs the results. It runs only when asked for."""
        path = self.study.path.absolute()
        return Job(
            "pack",
            "archive",
            "",
            self.study.name,
            {},
            {"results": self.publish},
            (path,),
            [stamp(path)],
        )

    def resolved(self) -> dict[str, Any]:
        """The study with every default filled in, and without this machine's paths."""
        study = self.study
        sections = ("data", "boundaries", "analyses")
        resolved = study.header.model_dump(mode="json", exclude={"figures", *sections})
        resolved |= {"name": study.name} | {section: {} for section in sections}
        for (section, name), entry in self._entries.items():
            settings = self._seeded(entry).model_dump(
                mode="json", exclude={"jobs", "sweep", "capture"}
            )
            if section == "analyses":
                settings = {"method": study.method_of(name), **settings}
            for holder in (settings, settings.get("join") or {}):
                if holder.get("file"):
                    holder["file"] = portable(holder["file"])
            resolved[section][name] = settings
        return resolved

    def _seeded(self, entry: Settings) -> Settings:
        if isinstance(entry, RandomAnalysis) and entry.seed is None:
            return entry.model_copy(update={"seed": self.study.header.seed})
        return entry

    def _entry_job(self, section: Section, name: str) -> Job:
        entry = self._entries[section, name]
        options = self._seeded(entry).model_dump(
            mode="json", exclude_defaults=True, exclude=_NOT_IN_RESULTS
        )
        needs = {
            f"{kind}:{other}": self.job_for((kind, other)) for _, kind, other in entry.references()
        }
        if isinstance(entry, Source):
            return self._source_job(section, name, entry, options, needs)
        method = self.study.method_of(name)
        # Each run of a sweep draws the random numbers that the plain analysis would.
        stream = self.study.sweeps.get(name, {}).get("from", name)
        settings = {"method": method, "stream": stream, "options": options}
        job = Job(METHODS[method].family, "analyse", section, name, settings, needs)
        count = self.study.analyses[name].jobs
        shares = {
            f"share:{number}": replace(job, settings=settings | {"share": [number, count]})
            for number in range(count if count > 1 else 0)
        }
        return replace(job, needs=needs | shares)

    def _source_job(
        self,
        section: Section,
        name: str,
        entry: Source,
        options: dict[str, Any],
        needs: dict[str, Job],
    ) -> Job:
        options.pop("capture", None)
        paths = {key: self.study.locate(file) for key, file in entry.files().items()}
        files = tuple(one for path in paths.values() for one in with_sidecars(path))
        header = self.study.header
        settings = {
            # The unit matters only to a file that is converted to it.
            "setting": {"crs": header.crs}
            | ({"units": header.units} if {"units", "z_units"} & set(options) else {}),
            "options": options,
            "paths": {key: str(path) for key, path in paths.items()},
        }
        if paths.get("file") in self.captures:
            needs["capture"] = self.captures[paths["file"]]
        rule = "ingest" if section == "data" else "boundary"
        return Job(rule, "prepare", section, name, settings, needs, files, self._stamps(files))

    def _stamps(self, files: tuple[Path, ...]) -> list[list[int]]:
        """A log that this workflow captured counts as unchanged from before it existed."""
        stamps = []
        for path in files:
            receipt = self.work / self.captures[path].output if path in self.captures else None
            same = receipt and receipt.exists() and json.loads(receipt.read_bytes()) == stamp(path)
            stamps.append([] if same else stamp(path))
        return stamps

    def _draw_job(self, name: str) -> Job:
        header, analysis = self.study.header, self.study.analyses[name]
        # The outer boundary's caption comes first, then the inner's, then the data's.
        sources = sorted(analysis.references(), key=lambda one: (one[0] != "outer", one[1]))
        captions = [
            [f"{section}:{other}", getattr(self._entries[section, other], "caption", None)]
            for _, section, other in sources
            if section != "analyses"
        ]
        sheet = {
            "paper": header.figures.paper,
            "north": header.figures.north,
            "units": header.units,
            "title": analysis.title or ": ".join(filter(None, [header.title, name])),
            "scale": analysis.scale,
        }
        settings = {
            "sheet": sheet,
            "captions": [["", analysis.caption], *captions],
            "figures": header.figures.model_dump(mode="json"),
        }
        needs = {"result": self.job_for(("analyses", name))}
        return Job("draw", "draw", "analyses", name, settings, needs)


def portable(file: str) -> str:
    """A path as typed if it is relative, and otherwise only its last part."""
    path = PureWindowsPath(file)
    return path.name if path.anchor else str(PurePosixPath(*path.parts))


def _with_needs(jobs: list[Job]) -> Iterator[Job]:
    seen: set[str] = set()
    while jobs:
        job = jobs.pop()
        if job.id not in seen:
            seen.add(job.id)
            jobs += job.needs.values()
            yield job
