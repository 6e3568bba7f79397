"""What the Snakefile asks of findspot."""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from findspot.core.errors import FindspotError
from findspot.core.files import remove, write_text
from findspot.steps import status
from findspot.steps.failures import describe, failures_of
from findspot.steps.jobs import Job
from findspot.steps.locking import hold_lock
from findspot.steps.plan import Plan
from findspot.steps.publish import MARKER, is_published
from findspot.steps.resources import group_of, memory_mb, minutes, threads_for
from findspot.study.loading import load_study

_UNFINISHED = (
    "The last run of this study has not finished, so the results here may be out of date.\n"
    "Run it again. This file goes away when a run is complete.\n"
)


class Rules:
    """The plan, as the functions of a wildcard that rules are written with."""

    def __init__(self, config: dict[str, Any], config_files: list[Path], default: Path) -> None:
        """Plan the study in `--config study=`, or else in `--configfile`, or else the default.

        Snakemake would merge a user's file into a default `configfile:`, so there is none.
        """
        path = config.get("study") or (config_files[-1] if config_files else default)
        try:
            study = load_study(path)
        except FindspotError as error:
            sys.exit(str(error))
        out = Path(config.get("out") or Path("results", study.name)).absolute()
        self.plan = Plan(study, out, config.get("failures"))
        self.folder = str(self.plan.work)
        self.launched = bool(config.get("launched"))

    def target(self, _: Any) -> str:
        """The receipt for published results. It is withdrawn if any of them has been deleted."""
        for log, job in self.plan.captures.items():
            if not log.exists():
                remove(self.plan.work / job.output)
        if not is_published(self.plan):
            remove(self.plan.work / self.plan.publish.output)
        return self.plan.publish.output

    def archive(self, wildcards: Any) -> list[str]:
        """The receipts for the results and for their archive."""
        plan = self.plan
        if not (plan.out / f"{plan.study.name}.zip").exists():
            remove(plan.work / plan.archive.output)
        return [self.target(wildcards), plan.archive.output]

    def group(self, wildcards: Any) -> str | None:
        """On a cluster, short jobs are submitted together."""
        return group_of(self._job(wildcards))

    def _job(self, wildcards: Any) -> Job:
        return self.plan.jobs[wildcards.job]

    def inputs(self, wildcards: Any) -> list[str]:
        """The user's files, and the outputs of earlier jobs."""
        job = self._job(wildcards)
        # Snakemake would read braces as a wildcard. The job's id tracks such a file anyway.
        files = [
            str(path)
            for path in job.files
            if "{" not in str(path) and path not in self.plan.captures
        ]
        return [*files, *(need.output for need in job.needs.values())]

    def settings(self, wildcards: Any) -> str:
        """Exactly the settings that the job uses."""
        return json.dumps(self._job(wildcards).settings)

    def code(self, wildcards: Any) -> str:
        """A digest of the job's code."""
        return self._job(wildcards).code

    def interpreter(self, _: Any) -> str:
        """The running Python. It is no parameter, since moving it changes no result."""
        return sys.executable

    def environment(self, _: Any) -> str | None:
        """The conda environment that findspot is installed in, if it is in one."""
        return sys.prefix if Path(sys.prefix, "conda-meta").is_dir() else None

    def threads(self, wildcards: Any) -> int:
        """The threads that the job can use."""
        return threads_for(self._job(wildcards))

    def memory(self, wildcards: Any, attempt: int) -> int:
        """Megabytes, doubled on each retry."""
        return memory_mb(self._job(wildcards)) * 2 ** (attempt - 1)

    def runtime(self, wildcards: Any, attempt: int) -> int:
        """Minutes, trebled on each retry."""
        return minutes(self._job(wildcards)) * 3 ** (attempt - 1)

    def start(self) -> None:
        """Write each job's instructions, and mark the results as awaiting this run."""
        plan = self.plan
        if not self.launched:
            try:
                self._lock = hold_lock(plan.out)
            except FindspotError as error:
                sys.exit(str(error))
            remove(plan.work / status.FOLDER)
        for job in plan.jobs.values():
            write_text(plan.work / job.instructions, json.dumps(asdict(job.order())))
        if not plan.failures and not (plan.work / plan.publish.output).exists():
            write_text(plan.out / MARKER, _UNFINISHED)

    def explain(self) -> None:
        """After a plain `snakemake` fails, say why in findspot's words."""
        if not self.launched:
            print(describe(self.plan, failures_of(self.plan)), file=sys.stderr)
