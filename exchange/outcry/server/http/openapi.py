"""The OpenAPI description, made from the same table and types that serve the routes."""

import re
from importlib.metadata import version
from typing import Any, Final

import msgspec

from outcry.protocol.limits import MAX_VOCABULARY
from outcry.protocol.views import Problem
from outcry.protocol.vocabulary import FIRST_VOCABULARY
from outcry.server.http.routing import LARGEST_PAGE, PAGE, Endpoint

_NUMBERS: Final = {
    "limit": {"type": "integer", "minimum": 1, "maximum": LARGEST_PAGE, "default": PAGE},
    "vocabulary": {"type": "integer", "minimum": 1, "maximum": MAX_VOCABULARY, "default": FIRST_VOCABULARY},
}


def describe(endpoints: list[Endpoint]) -> dict[str, Any]:
    kinds = [Problem, *(endpoint.returns for endpoint in endpoints)]
    (problem, *schemas), components = msgspec.json.schema_components(
        kinds, ref_template="#/components/schemas/{name}"
    )
    return {
        "openapi": "3.1.0",
        "info": {"title": "Outcry", "version": version("outcry-exchange")},
        "paths": {
            each.path: {"get": _operation(each, schema, problem)}
            for each, schema in zip(endpoints, schemas, strict=True)
        },
        "components": {
            "schemas": components,
            "securitySchemes": {"key": {"type": "http", "scheme": "basic"}},
        },
    }


def _operation(endpoint: Endpoint, schema: object, problem: object) -> dict[str, Any]:
    in_path = [
        {"name": name, "in": "path", "required": True, "schema": {"type": "string"}}
        for name in re.findall(r"{(\w+)}", endpoint.path)
    ]
    in_query = [
        {"name": name, "in": "query", "schema": _NUMBERS.get(name, {"type": "string"})}
        for name in (*endpoint.parameters, "vocabulary")
    ]
    return {
        "summary": endpoint.summary,
        "parameters": in_path + in_query,
        "security": [{"key": []}] if endpoint.needs else [],
        "responses": {
            "200": {"description": endpoint.summary, "content": {"application/json": {"schema": schema}}},
            "default": {
                "description": "What was wrong",
                "content": {"application/json": {"schema": problem}},
            },
        },
    }
