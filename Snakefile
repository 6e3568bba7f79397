# Runs config/config.yaml. For another study: snakemake --cores 2 --configfile STUDY.yaml
include: "workflow/Snakefile"


# An included file cannot set the default target.
rule results:
    default_target: True
    input:
        STUDY.target,
