# Draws one analysis's figures, in every format.
rule draw:
    input:
        result=ancient(STUDY.needs("result")),
    output:
        directory(STUDY.path("draw/{job}")),
    log:
        STUDY.path("logs/draw/{job}.log"),
    group:
        STUDY.group
    conda:
        STUDY.environment
    resources:
        **STUDY.resources,
    params:
        order=STUDY.order,
        settings=STUDY.settings,
    shell:
        "{resources.python:q} -P -m findspot.steps draw {params.order:q} > {log:q} 2>&1"
