"""`python -m smelterplan`."""

import sys

from smelterplan.cli import main

if __name__ == "__main__":
    sys.exit(main())
