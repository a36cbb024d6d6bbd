from contextlib import AsyncExitStack

import pytest

from outcry.clients import Client
from tests.wire import key_of


@pytest.fixture
async def log_in():
    async with AsyncExitStack() as clients:

        async def enter(place, member, **options):
            return await clients.enter_async_context(Client(place.url, member, key_of(member), **options))

        yield enter
