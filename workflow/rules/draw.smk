# Draws one analysis's figures in every format.
use rule ingest as draw with:
    output:
        directory("draw/{job}"),
    log:
        "logs/draw/{job}.log",
