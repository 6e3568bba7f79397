usage:
  mandatory-flags:
    desc: >-
      Install findspot first, with `pip install .` in a clone. To run your own study in place of
      the demonstration, add `--configfile STUDY.yaml`.
    flags: "--cores 2"
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: false
