# Reads or derives a data set. The other rules inherit this one's form.
rule ingest:
    input:
        STUDY.inputs,
    output:
        "ingest/{job}",
    log:
        "logs/ingest/{job}.log",
    group:
        STUDY.group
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


# Builds, repairs and measures a boundary.
use rule ingest as boundary with:
    output:
        "boundary/{job}",
    log:
        "logs/boundary/{job}.log",


# Records a log that does not exist yet. The log is not an output, so it is never deleted.
use rule ingest as capture with:
    output:
        "capture/{job}",
    log:
        "logs/capture/{job}.log",


localrules:
    capture,
