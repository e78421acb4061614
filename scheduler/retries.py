"""How soon robots repeat a request that has had no reply."""

_FIRST_RETRY_WITH_FAULTS = 0.02
_RETRIES_A_SECOND = 50
"""From a whole swarm whose messages are being held, once its robots have backed off."""


def retry_times(robots: int, has_faults: bool) -> tuple[float, float]:
    """The first and the longest wait in seconds. Where faults may lose messages, both are short."""
    longest = max(robots / _RETRIES_A_SECOND, 0.1 if has_faults else 1)
    return _FIRST_RETRY_WITH_FAULTS if has_faults else longest, longest
