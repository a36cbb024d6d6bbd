"""Giving several commands the same options. Typer reads a command's options from its signature."""

import inspect
from collections.abc import Callable


def add_options(
    wrapper: Callable[..., None], command: Callable[..., None], options: dict[str, object], without: str = ""
) -> None:
    """Give `wrapper` the parameters of `command`, and these annotated `options`, which default to None."""
    signature = inspect.signature(command, eval_str=True)
    parameters = [each for each in signature.parameters.values() if each.name != without]
    parameters += [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in options.items()
    ]
    wrapper.__dict__["__signature__"] = signature.replace(parameters=parameters)
    wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
