# Writes the GeoPackage and its CSV copies.
use rule capture as assemble with:
    output:
        directory("assemble/{job}"),
    log:
        "logs/assemble/{job}.log",


# Writes report.html.
use rule capture as report with:
    output:
        directory("report/{job}"),
    log:
        "logs/report/{job}.log",


# Moves finished results into the results folder.
use rule capture as publish with:
    output:
        "publish/{job}",
    log:
        "logs/publish/{job}.log",


# Packs the study, its inputs and its results.
use rule capture as pack with:
    output:
        "pack/{job}",
    log:
        "logs/pack/{job}.log",


# The target that asks for an archive.
rule archive:
    input:
        STUDY.archive,


localrules:
    publish,
    pack,
