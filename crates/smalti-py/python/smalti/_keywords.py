"""Builds a function for each filter from the engine's catalog, so that no parameter is declared twice."""

from collections.abc import Callable
from contextlib import suppress
from inspect import Parameter, Signature, signature
from typing import Any

from smalti._native import Filter, apply, apply_keywords, catalog

_OPTIONS = [option for option in signature(apply).parameters.values() if option.kind is Parameter.KEYWORD_ONLY]


def keyword_functions() -> dict[str, Callable[..., Any]]:
    """Every filter's function, under its name and its aliases."""
    functions = {}
    for name, aliases, summary, keys in catalog():
        parameters = [Parameter("array", Parameter.POSITIONAL_OR_KEYWORD)]
        lines = [f"{summary}.", "", "Parameters", "----------"]
        for key, meaning, allowed, default, _ in keys:
            kind = Parameter.POSITIONAL_OR_KEYWORD if key == keys[0][0] else Parameter.KEYWORD_ONLY
            parameters.append(Parameter(key, kind, default=_value(default)))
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
    plain = Filter(name)

    def call(array: Any, *positional: Any, **keywords: Any) -> Any:
        return apply_keywords(plain, array, positional, keywords)

    return call


def _value(text: str | None) -> int | float | str | None:
    if text is not None:
        for number in (int, float):
            with suppress(ValueError):
                return number(text)
    return text
