"""`python -m imd3lib` is the `imd3` command."""

import sys

from imd3lib.cli import main

if __name__ == "__main__":
    sys.exit(main())
