"""The URL of a cluster. Its password is never shown."""

import pytest

from outcry.cluster.connection.address import parse_address
from outcry.protocol.errors import OutcryError
from tests.exchange.cluster.rig import PASSWORD
from tests.wire import run_outcry


def test_a_url_names_servers_credentials_and_the_exchange(monkeypatch):
    monkeypatch.setenv("NATS_USER", "u")
    monkeypatch.setenv("NATS_PASSWORD", "from-env")
    for url, shown, password in [
        ("nats://a", "nats://a:4222/outcry", "from-env"),
        ("tls://me:p%2F@ss@a:1,[::1]:2/demo", "tls://a:1,[::1]:2/demo", "p/@ss"),
        ("nats://token@a,nats://b", "nats://a:4222,b:4222/outcry", None),
    ]:
        address = parse_address(url)
        assert (str(address), address.password) == (shown, password)
        assert "password" not in repr(address)
    for url in ("", "a:4222", "http://a", "nats://u:hunter2,@a", "nats://u:hunter2@a/x.y", "nats://a:70000"):
        with pytest.raises(OutcryError, match="must be like") as refused:
            parse_address(url)
        assert "hunter2" not in str(refused.value)


def test_a_mistake_is_named_and_no_password_is_shown(cluster):
    for url, unit, words in [
        (cluster.url.replace(PASSWORD, "secret-but-wrong"), 1, "refused the credentials"),
        (cluster.url, 3, "no class has unit = 3"),
    ]:
        result = run_outcry("engine", cluster.market, "--nats", url, "--unit", unit)
        assert (result.returncode, words in result.stderr) == (2, True), result.stderr
        assert "secret" not in result.stderr and "Traceback" not in result.stderr
    for arguments in (["backup", cluster.url, "copy"], ["serve", cluster.market, "--data", cluster.url]):
        result = run_outcry(*arguments)
        assert ("not the URL of a cluster" in result.stderr, PASSWORD in result.stderr) == (True, False)
