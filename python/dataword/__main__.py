"""The `dataword` command, which is also `python -m dataword`."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command line, and gives its exit status."""
    # Python's own handler only sets a flag, which the command never looks at.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["dataword", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
