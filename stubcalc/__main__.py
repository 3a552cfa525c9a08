"""The `stubcalc` program."""

import os
import sys


def main() -> None:
    # The matrices here are 2 × 2: a pool of BLAS threads costs start-up time and gives nothing.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from stubcalc.cli.program import program

        program(prog_name="stubcalc")
    except KeyboardInterrupt:  # while still importing
        sys.exit(130)


if __name__ == "__main__":
    main()
