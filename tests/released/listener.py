"""For the library of 0.1.0: listener.py URL MEMBER=KEY... prints what each member hears, until it is killed.

It answers every auction at the price asked. Then it prints what a replay of the member's history gives.
"""

import asyncio
import sys

import msgspec

from outcry.clients import Client
from outcry.protocol.events import AuctionNotice, KillSwitch


async def listen(url, member, key, history):
    heard = []
    async with Client(url, member, key, history=history) as client:
        if not history:
            for channel in ("auctions", "complex", "last_sale"):
                await client.subscribe(channel)
            print("ready", flush=True)
        async for event in client:
            heard.append(event)
            if isinstance(event, AuctionNotice):
                await client.respond(event, event.qty, event.price)
            elif isinstance(event, KillSwitch):
                break
    return heard


async def main(url, *logins):
    for history in (False, True):
        heard = await asyncio.gather(*(listen(url, *each.split("="), history) for each in logins))
        print(msgspec.json.encode(heard).decode())


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
