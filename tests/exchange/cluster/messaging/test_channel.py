import random
from collections import deque

import pytest

from outcry.cluster.messaging.channel import Channel, decode_packet


@pytest.mark.parametrize("seed", range(20))
def test_messages_arrive_whole_once_and_in_order_whatever_is_dropped(seed):
    rng = random.Random(seed)
    ends = [Channel(1, (1, 1), piece_bytes=10) for _ in range(2)]
    wires, sent, received = [deque(), deque()], [[], []], [[], []]
    for step in range(3000):
        side, is_stormy = rng.randrange(2), step < 2000
        if is_stormy and rng.random() < 0.2:
            sent[side].append(rng.randbytes(rng.choice([1, 9, 10, 11, 35])))
            ends[side].send(sent[side][-1])
        if rng.random() < 0.2:
            ends[side].tick()
        wires[side] += [each for each in ends[side].outgoing() if not is_stormy or rng.random() < 0.7]
        for _ in range(rng.randint(0, len(wires[side]))):
            if message := ends[1 - side].receive(decode_packet(wires[side].popleft())):
                received[side].append(message)
    assert received == sent
    assert [end.backlog for end in ends] == [0, 0]


def test_a_silent_peer_is_sent_no_more_than_the_window():
    sender, receiver = (Channel(1, (1, 1), piece_bytes=1 << 20) for _ in range(2))
    sender.send(bytes(20 << 20))
    packets = sender.outgoing()
    assert (len(packets), sender.outgoing()) == (8, [])
    for packet in packets:
        receiver.receive(decode_packet(packet))
    sender.receive(decode_packet(*receiver.outgoing()))
    assert len(sender.outgoing()) == 8
