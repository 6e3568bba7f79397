"""Turning validation failures into short messages."""

import typing
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import ValidationError

from findspot.core.errors import FindspotError, suggestion
from findspot.study.base import Settings

Model = TypeVar("Model", bound=Settings)
KeyPath = tuple[str | int, ...]


@dataclass(frozen=True)
class Problem:
    """What is wrong, and under which keys."""

    path: KeyPath
    message: str

    def __str__(self) -> str:
        where = ".".join(str(key) for key in self.path if isinstance(key, str))
        return f"{where}: {self.message}" if where else self.message


def validated(model: type[Model], values: Mapping[str, Any]) -> Model:
    """Check the arguments of a library call."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise FindspotError("\n".join(map(str, problems_in(model, error)))) from None


def problems_in(model: type[Settings], error: ValidationError) -> list[Problem]:
    """One problem for each faulty key."""
    problems: dict[KeyPath, Problem] = {}
    meant: set[KeyPath] = set()
    for detail in sorted(error.errors(), key=lambda one: one["type"] != "extra_forbidden"):
        path = tuple(key for key in detail["loc"] if not str(key).startswith(("<", "[key]")))
        if detail["type"] == "extra_forbidden":
            keys = _keys_at(model, path[:-1])
            advice = suggestion(str(path[-1]), keys)
            meant.update((*path[:-1], key) for key in keys if f"'{key}'" in advice)
            problems[path] = Problem(path, f"Unknown key '{path[-1]}'. {advice}")
        elif path not in meant:
            problems.setdefault(path, Problem(path, _reword(detail)))
    return list(problems.values())


def _reword(detail: Mapping[str, Any]) -> str:
    kind, given = detail["type"], detail["input"]
    if kind == "missing":
        return "This setting is required. Add it."
    if kind == "value_error":
        return str(detail["ctx"]["error"])
    if kind in ("model_type", "dict_type"):
        return "Expected keys and values, such as {key: value}."
    message = detail["msg"].replace("Input should", "It should").split(", unable")[0]
    if given is None:
        return f"There is no value here. {message}."
    return f"{message}, not '{given}'." if isinstance(given, str | int | float) else f"{message}."


def _keys_at(model: type[Settings], path: KeyPath) -> list[str]:
    """The valid keys of the nested model that a path leads to."""
    for key in path:
        field = model.model_fields.get(str(key))
        model = next(nested_models(field.annotation), model) if field else model
    return [field.alias or name for name, field in model.model_fields.items()]


def nested_models(annotation: Any) -> Iterator[type[Settings]]:
    """The settings models that occur in a type."""
    if isinstance(annotation, type) and issubclass(annotation, Settings):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from nested_models(argument)
