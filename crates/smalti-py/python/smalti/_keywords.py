"""Builds a function for each filter from the engine's catalog, so that no parameter is declared twice."""

from collections.abc import Callable
from contextlib import suppress
from inspect import Parameter, Signature, signature
from typing import Any

from smalti._native import Filter, apply, catalog

_OPTIONS = [option for option in signature(apply).parameters.values() if option.kind is Parameter.KEYWORD_ONLY]


def keyword_functions() -> dict[str, Callable[..., Any]]:
    """Every filter's function, under its name and its aliases."""
    functions = {}
    for name, aliases, summary, keys in catalog():
        parameters = [Parameter("array", Parameter.POSITIONAL_OR_KEYWORD)]
        lines = [f"{summary}.", "", "Parameters", "----------"]
        for key, meaning, allowed, default, _ in keys:
            parameters.append(Parameter(key, Parameter.KEYWORD_ONLY, default=_value(default)))
            lines += [key, f"    {meaning}.", f"    It must be {allowed}."]
        lines += [", ".join(["array", *(option.name for option in _OPTIONS)]), "    As in `smalti.apply`."]

        for spelling in (name, *aliases):
            function: Any = _caller(name)
            function.__name__ = function.__qualname__ = spelling.replace("-", "_")
            function.__module__ = "smalti"
            function.__doc__ = "\n".join(lines)
            function.__signature__ = Signature(parameters + _OPTIONS)
            function.__annotations__ = {}
            functions[function.__name__] = function
    return functions


def _caller(name: str) -> Callable[..., Any]:
    def call(
        array: Any,
        *,
        out: Any = None,
        alpha: bool | None = None,
        backend: str | None = None,
        isa: str | None = None,
        threads: int | None = None,
        **keys: Any,
    ) -> Any:
        return apply(array, Filter(name, **keys), out=out, alpha=alpha, backend=backend, isa=isa, threads=threads)

    return call


def _value(text: str | None) -> int | float | str | None:
    if text is not None:
        for number in (int, float):
            with suppress(ValueError):
                return number(text)
    return text
