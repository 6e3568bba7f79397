# Runs config/config.yaml. For another study: snakemake --cores 2 --configfile STUDY.yaml
include: "workflow/Snakefile"
