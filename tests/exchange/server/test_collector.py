import gc
import sys
import weakref

from outcry.server.process.garbage_collection import FullCollections


class Knot:
    def __init__(self):
        self.itself = self


def test_old_garbage_is_left_alone_until_memory_has_doubled():
    gc.disable()
    try:
        collections, knot = FullCollections(), weakref.ref(Knot())
        collections.collect_if_due()
        assert knot() is not None
        ballast = [object() for _ in range(sys.getallocatedblocks() + 1_100_000)]
        collections.collect_if_due()
        assert knot() is None

        knot = weakref.ref(Knot())  # the ballast is now part of the usual size
        collections.collect_if_due()
        assert knot() is not None
        del ballast
    finally:
        gc.enable()
