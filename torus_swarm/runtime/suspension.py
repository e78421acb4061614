"""Holding Ctrl-Z back until a process has put its affairs in order."""

import signal
import threading


class CtrlZ:
    """Catches SIGTSTP and sets `is_pressed`, so that the owner can choose when to stop.

    Off the main thread, or if the caller has its own use for the signal, it does nothing.
    """

    def __init__(self) -> None:
        self.is_pressed = False
        self._is_ours = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGTSTP) == signal.SIG_DFL
        )
        if self._is_ours:
            signal.signal(signal.SIGTSTP, self._remember)

    def stop_until_continued(self) -> None:
        """Stop this process now, and return when it is continued."""
        signal.signal(signal.SIGTSTP, signal.SIG_DFL)
        self.is_pressed = False
        signal.raise_signal(signal.SIGTSTP)
        signal.signal(signal.SIGTSTP, self._remember)

    def release(self) -> None:
        """Restore the default handling, and obey a Ctrl-Z that is still pending."""
        if self._is_ours:
            signal.signal(signal.SIGTSTP, signal.SIG_DFL)
            if self.is_pressed:
                signal.raise_signal(signal.SIGTSTP)

    def _remember(self, *_: object) -> None:
        self.is_pressed = True
