# Records a log that does not exist yet. The log is not an output, so it is never deleted.
# The other rules inherit this one's form. It has no `group`, as a rule with one is never local.
rule capture:
    input:
        STUDY.inputs,
    output:
        "capture/{job}",
    log:
        "logs/capture/{job}.log",
    conda:
        STUDY.environment
    threads: STUDY.threads
    resources:
        mem_mb=STUDY.memory,
        runtime=STUDY.runtime,
        interpreter=STUDY.interpreter,
    params:
        settings=STUDY.settings,
        code=STUDY.code,
    shell:
        "{resources.interpreter:q} -P -m findspot.steps jobs/{wildcards.job}.json > {log:q} 2>&1"


# Reads or derives a data set. Rules whose short jobs may be grouped inherit from this one.
use rule capture as ingest with:
    output:
        "ingest/{job}",
    log:
        "logs/ingest/{job}.log",
    group:
        STUDY.group


# Builds, repairs and measures a boundary.
use rule ingest as boundary with:
    output:
        "boundary/{job}",
    log:
        "logs/boundary/{job}.log",


localrules:
    capture,
