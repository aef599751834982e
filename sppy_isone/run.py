"""`python -m sppy_isone.run`, which is `sppy-isone run`."""

import sys

from sppy_isone.cli.main import main

if __name__ == "__main__":
    sys.exit(main(["run", *sys.argv[1:]]))
