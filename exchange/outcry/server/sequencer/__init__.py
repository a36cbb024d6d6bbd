"""Running one unit: its engine, its journal, and the timers that give it commands of their own."""

from outcry.server.sequencer.sequencer import Sequencer
from outcry.server.sequencer.snapshots import SNAPSHOT_BYTES

__all__ = ["SNAPSHOT_BYTES", "Sequencer"]
