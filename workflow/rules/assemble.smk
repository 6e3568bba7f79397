# Writes the GeoPackage and its CSV copies.
use rule ingest as assemble with:
    output:
        directory("assemble/{job}"),
    log:
        "logs/assemble/{job}.log",


# Moves finished results into the results folder.
use rule ingest as publish with:
    output:
        "publish/{job}",
    log:
        "logs/publish/{job}.log",


localrules:
    publish,
