"""Routing identities that prove which robot a connection speaks for."""

import hmac
from functools import lru_cache

from torus_swarm.model.start import MAX_ROBOTS


def identity_for(secret: str, robot: int, incarnation: int) -> str:
    name = f"{robot}.{incarnation}"
    return f"{name}.{hmac.digest(secret.encode(), name.encode(), 'sha256')[:16].hex()}"


@lru_cache(2 * MAX_ROBOTS)
def sender_of(secret: str, identity: bytes) -> tuple[int, int] | None:
    """The robot and incarnation for which an identity was issued, if it was."""
    try:
        robot, incarnation = map(int, identity.split(b".")[:2])
    except ValueError:
        return None
    genuine = hmac.compare_digest(identity, identity_for(secret, robot, incarnation).encode())
    return (robot, incarnation) if genuine else None
