"""What an agent needs in order to join a run. It holds a secret key."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import msgspec

from torus_swarm.errors import UNDECODABLE, InputError
from torus_swarm.files.folders import refuse_to_overwrite
from torus_swarm.runtime.messages import WIRE_VERSION
from torus_swarm.runtime.sockets import Keys

JOIN_NAME = "join.json"
MAX_INVITATION_BYTES = 4096


class _AnyInvitation(msgspec.Struct):
    """The one field that the invitations of all versions have."""

    version: int


class Invitation(_AnyInvitation):
    """The content of a join file: the launcher's address, the keys and the lease in seconds."""

    address: str
    keys: Keys
    lease: Annotated[float, msgspec.Meta(gt=0)]
    name: str | None = None
    """The host's label, if the agent was started through SSH."""

    def encode(self) -> bytes:
        return msgspec.json.encode(self) + b"\n"


def refuse_to_replace_another_file(path: Path) -> None:
    """Raise InputError if `path` exists, unless it is the join file of a run that was killed."""
    with suppress(OSError, InputError), path.open("rb") as file:
        read_invitation(file.read(MAX_INVITATION_BYTES))
        return
    refuse_to_overwrite(path.parent, [path.name])


def read_invitation(data: bytes) -> Invitation:
    try:
        version = msgspec.json.decode(data, type=_AnyInvitation).version
        if version == WIRE_VERSION:
            return msgspec.json.decode(data, type=Invitation)
    except UNDECODABLE:
        raise InputError(
            f"That is no join file. Use the {JOIN_NAME} that `run --agents` writes."
        ) from None
    raise InputError(
        f"The launcher speaks protocol version {version}, and this host version {WIRE_VERSION}."
        " Install the same torus-swarm on both."
    )
