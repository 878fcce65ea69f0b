"""`python -m trophic` is the `trophic` command; with no arguments it serves."""

import sys

from trophic._cli import main

main(sys.argv[1:] or ["serve"], prog_name="trophic")
