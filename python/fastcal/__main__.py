"""The `fastcal` command: the same code as the compiled one."""

import signal
import sys

from . import _core


def main() -> int:
    # Python's own handling would leave the command deaf to Ctrl-C and to a closed pipe.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    return _core.run_command(["fastcal", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
