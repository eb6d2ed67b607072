"""The ``slblr`` command."""

import signal
import sys

from . import _core


def main() -> None:
    # Python's own handler would never get to run.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _core.main(["slblr", *sys.argv[1:]])


if __name__ == "__main__":
    main()
