import gc
import sys
import weakref

from outcry.server.process.garbage_collection import FullCollections


class Cycle:
    def __init__(self):
        self.itself = self


def test_old_garbage_is_left_alone_until_memory_has_doubled():
    gc.disable()
    try:
        collections, cycle = FullCollections(), weakref.ref(Cycle())
        collections.collect_if_due()
        assert cycle() is not None
        ballast = [object() for _ in range(sys.getallocatedblocks() + 1_100_000)]
        collections.collect_if_due()
        assert cycle() is None

        cycle = weakref.ref(Cycle())  # the ballast is now part of the usual size
        collections.collect_if_due()
        assert cycle() is not None
        del ballast
    finally:
        gc.enable()
