"""Finding the jobs that failed, and saying why."""

import json
from contextlib import suppress
from dataclasses import dataclass

from findspot.running.jobs import Job
from findspot.running.plan import Plan
from findspot.running.status import WARNINGS, read_statuses

_STOPPED = "The job was stopped before it finished. It may have run out of memory, time or disk."


@dataclass(frozen=True)
class Failure:
    """A failed job. `mismatch` is set if the study does not fit its inputs."""

    job: Job
    message: str
    mismatch: bool


def failures_of(plan: Plan) -> list[Failure]:
    """The jobs that this run started and did not finish."""
    failures = {}
    for status in read_statuses(plan.work).values():
        job = plan.jobs.get(status.id)
        if job is not None and status.state != "done":
            mismatch = status.mismatch or job.section in ("data", "boundaries")
            failure = Failure(job, status.message or _STOPPED, mismatch)
            failures[job.section, job.name, failure.message] = failure
    return list(failures.values())


def warnings_so_far(plan: Plan) -> list[list[str]]:
    """The warnings of the jobs that finished or failed, each with the name of its entry."""
    statuses, found = read_statuses(plan.work), []
    for job in map(plan.job_for, plan.study.entries()):
        texts = statuses[job.id].warnings if job.id in statuses else []
        with suppress(OSError, ValueError):
            texts = texts or json.loads((plan.work / WARNINGS / f"{job.id}.json").read_bytes())
        found += [[job.name, text] for text in texts]
    return found


def describe(plan: Plan, failures: list[Failure]) -> str:
    """Each failure, with its place in the study and its log."""
    lines = []
    for failure in failures:
        job = failure.job
        place = plan.study.place_of(job.section, job.name) if job.section else job.step.capitalize()
        lines += [f"{place}: {failure.message}", f"  Log: {plan.work / job.log}"]
    return "\n".join(lines)


def missing_results(plan: Plan, failures: list[Failure]) -> list[dict[str, str]]:
    """The analyses that lack results or figures, each with the reason."""
    missing = {
        one.job.name: ("figures" if one.job.step == "draw" else "results", one.message)
        for one in failures
    }
    for name, analysis in plan.study.analyses.items():
        for _, section, other in analysis.references():
            if section == "analyses" and missing.get(other, "-")[0] == "results":
                missing[name] = "results", f"It needs '{other}', which failed."
    return [
        {"section": "analyses", "name": name, "lacks": lacks, "message": message}
        for name, (lacks, message) in missing.items()
    ]
