"""Bots over real sockets, and the examples in docs/bots.md."""

import asyncio
import os
import re
import shutil
import sys
import time
from contextlib import asynccontextmanager
from pathlib import Path

from outcry.clients.bots import Bot, Maker, Scenario, run_bot
from outcry.protocol import commands as c
from tests.clients.waiting import soon
from tests.wire import OUTCRY, S, eventually, key_of

BOT, CLIENT = re.findall(
    r"```python\n(.*?)```", (Path(__file__).parents[2] / "docs/bots.md").read_text(), re.S
)


@asynccontextmanager
async def running(*line, exchange, folder):
    settings = {"OUTCRY_URL": exchange.url, "OUTCRY_KEY": key_of("B1"), "PYTHONUNBUFFERED": "1"}
    process = await asyncio.create_subprocess_exec(
        *line, cwd=folder, env=os.environ | settings, stdout=asyncio.subprocess.PIPE
    )
    try:
        yield process
    finally:
        if process.returncode is None:
            process.kill()
        await process.communicate()


async def test_the_documented_examples(serve, log_in, tmp_path):
    exchange = serve(members={"B1": {"id": "GUEST"}}, series=[S], hal_exposure=0.01)
    async with running(sys.executable, "-c", CLIENT, exchange=exchange, folder=tmp_path) as program:
        assert (await soon(program.stdout.read())).decode().split() == re.findall(r"  # (\w+)", CLIENT)

    assert len(BOT.splitlines()) <= 20
    (tmp_path / "mybot.py").write_text(BOT)
    await (await log_in(exchange, "MM1")).quote("XYZ", [c.QuoteEntry(S, "1.00", 50, "1.20", 50)])
    async with running(*OUTCRY, "bot", "mybot:MyBot", exchange=exchange, folder=tmp_path) as bot:
        assert (await soon(bot.stdout.readline())).decode() == f"buy 1 {S} at 1.20 via book\n"
        assert (await soon(bot.stdout.readline())).decode() == f"sell 1 {S} at 1.00 via book\n"
        bot.terminate()
        assert await soon(bot.wait()) == 0


async def test_a_maker_quotes_again_after_a_restart_and_in_a_new_journal(exchange, log_in):
    def all_quoted():
        return all(top["ask"] for top in exchange.items("/v1/classes/XYZ/series"))

    maker = Maker("MM1", Scenario())
    task = asyncio.create_task(run_bot(maker, exchange.url, key_of("MM1")))
    try:
        await eventually(all_quoted)
        await (await log_in(exchange, "B1")).order(S, "buy", 1)
        await eventually(lambda: maker.view.positions[S] == -1)

        exchange.restart()
        await eventually(all_quoted)
        assert maker.view.positions[S] == -1

        exchange.kill()
        shutil.rmtree(exchange.data)
        exchange.start()
        await eventually(all_quoted)
        assert maker.view.positions[S] == 0
    finally:
        task.cancel()
        await asyncio.wait([task])


async def test_a_live_bots_latency_holds_back_its_messages_each_way(exchange):
    class Timer(Bot):
        def on_start(self):
            self.sent_at, self.waited = time.monotonic(), None
            self.order(S, "buy", 1, "0.05", "ioc")

        def on_event(self, event):
            self.waited = self.waited or time.monotonic() - self.sent_at

    bot = Timer("B1", Scenario())
    task = asyncio.create_task(run_bot(bot, exchange.url, key_of("B1"), latency=0.1))
    try:
        assert await eventually(lambda: getattr(bot, "waited", None)) > 0.19
    finally:
        task.cancel()
        await asyncio.wait([task])
