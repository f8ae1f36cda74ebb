"""Starts the `spikeloom` program. It lies outside the package so as to run before NumPy loads."""

import signal


def main() -> int:
    # Until the command line can answer Ctrl-C, the signal ends the process without a traceback.
    handler = signal.getsignal(signal.SIGINT)
    if handler is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from spikeloom.cli import _main

    signal.signal(signal.SIGINT, handler)
    return _main.main()
