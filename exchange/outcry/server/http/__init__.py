"""The HTTP routes, as an application that any ASGI server can run."""
