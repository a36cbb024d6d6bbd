import re
from pathlib import Path

import outcry.cli

FOLDER = Path(outcry.cli.__file__).parents[1] / "console"


def test_every_file_is_served_under_the_strict_policy(exchange):
    kinds = {".js": "javascript", ".css": "text/css", ".svg": "image/svg+xml", ".html": "text/html"}
    files = {f"/console/{path.relative_to(FOLDER)}": path for path in FOLDER.rglob("*.*")}
    for address, path in {"/": FOLDER / "index.html", **files}.items():
        response = exchange.get(address)
        assert response.content == path.read_bytes()
        assert kinds[path.suffix] in response.headers["content-type"]
        policy = response.headers["content-security-policy"]
        assert policy.startswith("default-src 'none';")
        assert set(re.findall(r" (\S+?)(?:;|$)", policy)) == {"'none'", "'self'", "'script'"}
    assert exchange.get("/console/nothing.js").status_code == 404
    assert exchange.get("/console/%2e%2e/__init__.py").status_code == 404
