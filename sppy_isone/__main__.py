"""`python -m sppy_isone COMMAND`."""

import sys

from sppy_isone.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
