"""Ending a run in good order when it is told to stop."""

import signal
from types import FrameType

_STOP_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]


class Stopped(BaseException):
    """Raised on a stop signal. Like KeyboardInterrupt, it is not caught by `except Exception`."""

    def __init__(self, signal_number: int) -> None:
        self.line = "Interrupted." if signal_number == signal.SIGINT else "Terminated."
        self.status = 128 + signal_number  # as a shell reports it


def raise_on_stop_signals() -> None:
    for number in _STOP_SIGNALS:
        if signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
            signal.signal(number, _stop)


def ignore_stop_signals() -> None:
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def _stop(signal_number: int, _frame: FrameType | None) -> None:
    """Raise `Stopped`, and ignore any further stop signals.

    A second signal must not cut short the undoing of a write, which takes only a moment.
    """
    ignore_stop_signals()
    raise Stopped(signal_number)
