"""docs/tutorial.md, followed as a reader would: its files are saved, and its commands print what it shows."""

import asyncio
import os
import re
import sys
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

from outcry.clients import Client

PAGE = (Path(__file__).parents[2] / "docs/tutorial.md").read_text()
PROGRAMS = {"outcry": [sys.executable, "-m", "outcry"], "python": [sys.executable]}
PATIENCE = 60  # seconds; only a failing test waits this long


def undated(text):
    """Dates, times of day, expiries and a bot's ids depend on when the tutorial is followed."""
    text = re.sub(r"\d{4}-\d\d-\d\d|(?<=XYZ)\d{6}|\b[0-9a-f]{13}\b", "DATE", text)
    return re.sub(r"\d\d:\d\d:\d\d\.\d{3}", " " * 12, text)


@asynccontextmanager
async def running(line, folder, url=""):
    program, *arguments = line.split()
    settings = {"OUTCRY_URL": url, "OUTCRY_KEY": "", "PYTHONUNBUFFERED": "1", "COLUMNS": "100"}
    process = await asyncio.create_subprocess_exec(
        *PROGRAMS[program], *arguments, cwd=folder, env=os.environ | settings, stdout=asyncio.subprocess.PIPE
    )
    try:
        yield process
    finally:
        if process.returncode is None:
            process.terminate()
        await process.communicate()


async def expect(process, shown):
    printed = [(await process.stdout.readline()).decode() for _ in shown.splitlines()]
    assert undated("".join(printed)) == undated(shown)


async def test_the_tutorial_happens_as_written(tmp_path):
    init, enter, serve = re.search(r"```sh\n(.*?)```", PAGE, re.S)[1].splitlines()
    folder = tmp_path / enter.removeprefix("cd ")
    steps = re.findall(r"(?:`(\w+\.py)`:\n\n)?```(python|console|text)\n(.*?)```", PAGE, re.S)
    assert len(steps) == 13

    async with asyncio.timeout(PATIENCE), AsyncExitStack() as exchange, AsyncExitStack() as bot_terminal:
        async with running(init, tmp_path) as process:
            assert await process.wait() == 0
        server = await exchange.enter_async_context(running(f"{serve} --port 0", folder))
        address = (await server.stdout.readline()).decode().split("//")[-1].strip()
        watcher = Client(address, "WATCH", (folder / "keys/WATCH.key").read_text().strip())
        await exchange.enter_async_context(watcher)
        await watcher.subscribe("top", "XYZ")

        bot = None
        for file, kind, text in steps:
            if kind == "python":
                with (folder / file).open("a") as source:
                    source.write(text.replace("127.0.0.1:8750", address))
            elif kind == "text":
                await expect(bot, text)
            else:
                line, shown = text.removeprefix("$ ").split("\n", 1)
                if line.startswith("outcry bot"):
                    await bot_terminal.aclose()
                    await watcher.until(lambda: not any(top.ask for top in watcher.view.tops.values()))
                    bot = await bot_terminal.enter_async_context(running(line, folder, address))
                    await expect(bot, shown)
                    await watcher.until(lambda: any(top.ask for top in watcher.view.tops.values()))
                else:
                    async with running(line, folder) as process:
                        await expect(process, shown)
                        assert (await process.stdout.read(), await process.wait()) == (b"", 0)
