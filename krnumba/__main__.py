"""`python -m krnumba`, the same program as the `krnumba` command."""

import sys

from krnumba._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
