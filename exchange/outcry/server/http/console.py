"""The console's files. They hold no secret, and may load nothing but each other and this exchange's API."""

from typing import Final

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from outcry.console import STATIC_FILES
from outcry.console.protocol_js import protocol_js

_POLICY: Final = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",  # with the next line: no text can be parsed as HTML
    "trusted-types 'none'",
)
_HEADERS: Final = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",  # so that an upgrade never mixes old modules with new
}


class _Files(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        try:
            response = await super().get_response(path, scope)
        except (ValueError, OSError):  # no file can have such a name, and older starlettes do not catch that
            raise HTTPException(404) from None
        response.headers.update(_HEADERS)
        return response


def console_routes() -> list[BaseRoute]:
    files = _Files(directory=STATIC_FILES)

    async def index(request: Request) -> Response:
        return await files.get_response("index.html", request.scope)

    async def protocol(request: Request) -> Response:
        return Response(protocol_js(), headers=_HEADERS, media_type="text/javascript")

    return [Route("/", index), Route("/console/protocol.js", protocol), Mount("/console", files)]
