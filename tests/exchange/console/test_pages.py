import json
import re

from outcry.console import STATIC_FILES


def test_every_file_is_served_under_the_strict_policy(exchange):
    kinds = {".js": "javascript", ".css": "text/css", ".svg": "image/svg+xml", ".html": "text/html"}
    files = {f"/console/{path.relative_to(STATIC_FILES)}": path for path in STATIC_FILES.rglob("*.*")}
    for address, path in {"/": STATIC_FILES / "index.html", **files}.items():
        response = exchange.get(address)
        assert response.content == path.read_bytes()
        assert kinds[path.suffix] in response.headers["content-type"]
        policy = response.headers["content-security-policy"]
        assert policy.startswith("default-src 'none';")
        assert set(re.findall(r" (\S+?)(?:;|$)", policy)) == {"'none'", "'self'", "'script'"}


def test_what_names_no_file_is_not_found(exchange):
    for name in (
        "nothing.js",
        "%2e%2e/__init__.py",
        "%00",
        "main.js%00",
        "main.js/x",
        "a%0Ab",
        "%ff",
        "x" * 5000,
    ):
        assert exchange.get(f"/console/{name}").status_code == 404, name


def test_the_protocols_tables_are_served_beside_the_page(exchange):
    response = exchange.get("/console/protocol.js")
    assert "javascript" in response.headers["content-type"]
    assert response.headers["content-security-policy"] == exchange.get("/").headers["content-security-policy"]
    exports = re.findall(r"export const (\w+) = (.*);", response.text)
    tables = {name: json.loads(value) for name, value in exports}
    assert (tables["TICKS"]["standard"], tables["TICK_BREAK"]) == ([5, 10], 300)  # rule 1.1
    assert [role for role, sends in tables["COMMANDS_BY_ROLE"].items() if "size_quote" in sends] == [
        "floor_broker"
    ]
