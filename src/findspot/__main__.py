"""`python -m findspot`, for where the `findspot` script is not on the path."""

from findspot.cli import main

main()
