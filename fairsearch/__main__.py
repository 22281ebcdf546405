"""Where the command starts. It imports the rest itself, so that an early Ctrl-C gives no traceback."""

import os

_INTERRUPTED = 130


def main() -> None:
    try:
        from fairsearch.cli import main as command_line

        command_line.main()
    except KeyboardInterrupt:
        os._exit(_INTERRUPTED)  # `cli/main.py` may already have fixed the code of an ordinary exit.


if __name__ == "__main__":
    main()
