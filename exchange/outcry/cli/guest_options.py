"""The flags of `simulate` that say which bots of the user's own take part, and what is varied."""

from collections.abc import Collection

from outcry.cli.bot_settings import read_bot_settings
from outcry.cli.setting_pairs import read_settings
from outcry.clients.bots import QuotingBot, load_bot
from outcry.protocol.errors import OutcryError, shown
from outcry.simulation.participants import GUEST, GUEST_MAKER, Guest
from outcry.simulation.run import Setup
from outcry.simulation.variations import varied, with_setting


def read_guests(bots: list[str], members: list[str], settings: list[str]) -> dict[str, Guest]:
    """A setting is for every bot, or as MEMBER.NAME for one."""
    if settings and not bots:
        raise OutcryError("--set is for your own --bot")
    if members and not bots:
        raise OutcryError("--member says whom your --bot trades as: for a member's scorecard, use --score")
    members = members or _usual_members(bots)
    if not len(set(members)) == len(members) == len(bots):
        raise OutcryError("give one --member for each --bot, in the same order, and each a different one")
    values: dict[str, dict[str, str]] = {member: {} for member in ["", *members]}
    for key, value in read_bot_settings(settings).items():
        member, _, name = key.rpartition(".")
        if member not in values:
            raise OutcryError(f"--set {shown(key)}: no --bot trades as that: try {', '.join(members)}")
        values[member][name] = value
    return {
        member: Guest(name, values[""] | values[member]) for member, name in zip(members, bots, strict=True)
    }


def _usual_members(bots: list[str]) -> list[str]:
    """GUEST, GUEST2 and so on, but GUEST_MM and so on for those that cannot work without quoting."""
    stems = [GUEST_MAKER if issubclass(load_bot(name), QuotingBot) else GUEST for name in bots]
    counts = [stems[: place + 1].count(stem) for place, stem in enumerate(stems)]
    return [stem if count == 1 else f"{stem}{count}" for stem, count in zip(stems, counts, strict=True)]


def read_latencies(flags: list[str], guests: Collection[str]) -> dict[str, str]:
    latencies: dict[str, str] = {}
    for flag in flags:
        member, _, seconds = flag.rpartition("=")
        if not member and not guests:
            raise OutcryError(f"say whose latency that is, as in --latency MM1={seconds}")
        latencies |= dict.fromkeys([member] if member else guests, seconds)
    return latencies


def read_variation(flags: list[str], setup: Setup) -> tuple[str, dict[str, Setup]]:
    """The setting, and the setup for each of its values."""
    if not flags:
        return "", {"": setup}
    if len(flags) > 1:
        raise OutcryError("--vary compares one setting at a time")
    setting, _, labels = flags[0].partition("=")
    setting, values = setting.strip(), dict.fromkeys(labels.split(","))
    if len(values) < 2:
        raise OutcryError(
            f"--vary takes a setting and two or more values, like hal=true,false, not {shown(flags[0])}"
        )
    return setting, {
        value: varied(setup, setting, value.strip()) or _with_rule(setup, setting, value) for value in values
    }


def _with_rule(setup: Setup, setting: str, text: str) -> Setup:
    """Commas part the values, so plus signs join a list's items: overlays=customer,customer+turner."""
    key, value = read_settings([f"{setting}={text.replace('+', ',')}"]).popitem()
    if "." in key:
        raise OutcryError(
            f"--vary {shown(key)}: write a bot's setting as bot.NAME, or MEMBER.NAME for one bot"
        )
    return setup._replace(market=with_setting(setup.market, key, value))
