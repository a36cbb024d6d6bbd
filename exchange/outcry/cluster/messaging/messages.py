"""What a gateway and a unit's leader say to each other over their channel."""

from typing import Final

import msgspec
from msgspec import Struct

from outcry.cluster.journal.records import Receipt
from outcry.protocol.record import StoredCommand
from outcry.protocol.views import Answer, Directory, Query
from outcry.server.unit import Delivery

ANY_TERM: Final = 0  # in the subject on which a gateway calls for whichever engine leads


class Bundle(Struct, array_like=True):
    """From a gateway. The batches that hold its commands also hold a receipt with the bundle's number."""

    number: int
    submissions: list[bytes]  # JSON, as in the journal: a sender, a session and its commands
    queries: dict[int, Query]


class Joined(Struct, array_like=True, tag=True):
    """A channel's first message. What an earlier channel sent, and `receipt` lacks, will never be taken."""

    directory: Directory
    receipt: Receipt


class Delivered(Struct, array_like=True, tag=True):
    delivery: Delivery
    receipt: Receipt


class Answered(Struct, array_like=True, tag=True):
    query: int
    answer: Answer


encode_message: Final = msgspec.msgpack.Encoder().encode
decode_bundle: Final = msgspec.msgpack.Decoder(Bundle).decode
decode_from_leader: Final = msgspec.msgpack.Decoder(Joined | Delivered | Answered).decode
decode_submission: Final = msgspec.json.Decoder(tuple[str, int, list[StoredCommand]]).decode
