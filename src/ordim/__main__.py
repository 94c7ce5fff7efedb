"""`python -m ordim`."""

import sys

from ordim.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
