"""What a rule runs: `python -m findspot.steps JOB.json`."""

import sys

from findspot.steps.running import run_job

sys.exit(run_job(sys.argv[1]))
