"""The journal, and the link between gateways and units, on NATS JetStream. See docs/cluster.md."""

from importlib.util import find_spec

from outcry.protocol.errors import OutcryError

if find_spec("nats") is None:
    raise OutcryError("a cluster needs outcry-exchange[cluster]: in its clone, pip install '.[cluster]'")
