"""The model's values as JSON objects, and back. A field at its default is left out."""

import dataclasses
import json
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, TypeVar, cast

from gridreconf.formats.files import well_formed
from gridreconf.model import InputError
from gridreconf.model.checks import LARGEST

Record = dict[str, Any]
_Value = TypeVar("_Value")


def to_record(value: Any, *, complete: bool = False) -> Record:
    """A flat dataclass's fields; with `complete`, those at their default too."""
    pairs = ((field, getattr(value, name)) for name, field in _fields(value.__class__).items())
    return {field.name: item for field, item in pairs if complete or item != field.default}


def from_record(kind: type[_Value], record: Any, where: str, **parts: Any) -> _Value:
    """Make a `kind` from its record. `parts` are the fields that the caller has decoded itself."""
    converters, required = _layout(cast(type, kind))
    values = dict(parts)
    for key, item in as_record(record, where).items():
        if key not in converters:
            raise InputError(f"{where} has an unknown entry, {key[:40]!r}. Correct or remove it.")
        if key not in parts:
            try:
                values[key] = converters[key](item)
            except TypeError as wanted:
                raise InputError(f"{where}: '{key}' is {repr(item)[:40]}. Give {wanted}.") from None
    for name in required:
        if name not in values:
            raise InputError(f"{where} has no '{name}'. Add it.")
    return kind(**values)


def as_record(item: Any, where: str) -> Record:
    if not isinstance(item, dict):
        raise InputError(f"{where} is {repr(item)[:40]}. Give an object, in braces.")
    return item


def as_list(item: Any, where: str) -> list[Any]:
    if not isinstance(item, list):
        raise InputError(f"{where} is {repr(item)[:40]}. Give a list, in brackets.")
    return item


def as_point(item: Any) -> tuple[float, float]:
    if not isinstance(item, list) or len(item) != 2:
        raise TypeError("two numbers, such as [10, 20]")
    return _number(item[0]), _number(item[1])


def as_json(item: Any, indent: str = "") -> str:
    """JSON with a line for each entry of an object, but one line for each element of a list."""
    inner = indent + "  "
    if isinstance(item, dict) and item:
        lines = (f"{inner}{_one_line(key)}: {as_json(part, inner)}" for key, part in item.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(item, list) and item and isinstance(item[0], dict):
        nested = any(isinstance(part, dict) for part in item[0].values())
        lines = (inner + (as_json(part, inner) if nested else _one_line(part)) for part in item)
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return _one_line(item)


_one_line = json.JSONEncoder(ensure_ascii=False, default=lambda numpy_scalar: numpy_scalar.item()).encode


def _number(item: Any) -> Any:
    """The model refuses what is not a number, in its own words."""
    return float(item) if type(item) is int and abs(item) <= LARGEST else item


def _text(item: Any) -> str:
    if not isinstance(item, str):
        raise TypeError("text, in quotes")
    return well_formed(item)


def _flag(item: Any) -> bool:
    if not isinstance(item, bool):
        raise TypeError("true or false")
    return item


def _ids(item: Any) -> frozenset[str]:
    if not isinstance(item, list) or not all(isinstance(key, str) for key in item):
        raise TypeError('a list of ids, such as ["7", "9"]')
    return frozenset(item)


_BY_TYPE: Mapping[Any, Callable[[Any], Any]] = {
    float: _number,
    float | None: _number,
    str: _text,
    bool: _flag,
    bool | None: lambda item: None if item is None else _flag(item),
    frozenset[str]: _ids,
    frozenset[str] | None: lambda item: None if item is None else _ids(item),
    tuple[float, float] | None: lambda item: None if item is None else as_point(item),
}


@cache
def _fields(kind: type) -> Mapping[str, dataclasses.Field[Any]]:
    return {field.name: field for field in dataclasses.fields(kind)}


@cache
def _layout(kind: type) -> tuple[Mapping[str, Callable[[Any], Any]], list[str]]:
    """How to convert each field, and the fields that have no default."""
    fields, missing = _fields(kind).items(), dataclasses.MISSING
    converters = {name: _BY_TYPE.get(field.type, lambda item: item) for name, field in fields}
    return converters, [name for name, field in fields if field.default is field.default_factory is missing]
