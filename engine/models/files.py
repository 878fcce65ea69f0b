"""Model files: reading the TOML format, and finding the built-in ones."""

import os
import tomllib
from collections.abc import Collection
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from engine.checks import finite, interval
from engine.errors import InputError, unknown_name
from engine.models.model import (
    Model,
    Quantity,
    Scenario,
    parameter_index,
    parameter_values,
    parse,
    start_values,
)

FORMAT_VERSION = 1
MAX_FILE_BYTES = 1_000_000

_BUILT_IN = Path(__file__).parent
_MODEL_TEXTS = ("title", "description", "citation")
_MODEL_KEYS = ("format", *_MODEL_TEXTS, "populations", "equations", "variables", "parameters", "scenarios")
_TYPE_NAMES = {
    str: "text in quotes",
    bool: "true or false",
    dict: "a table",
    list: "a list",
    int: "a whole number",
}

T = TypeVar("T")


def built_in_names() -> list[str]:
    return sorted(path.stem for path in _BUILT_IN.glob("*.toml"))


@cache
def built_in(name: str) -> Model:
    """A built-in model. Unlike `load`, this never takes the name for a path."""
    if name not in built_in_names():
        raise unknown_name("model", name, built_in_names(), "model")
    return _from_file(_BUILT_IN / f"{name}.toml")


def load(name_or_path: str | os.PathLike[str]) -> Model:
    """A built-in model by its name, or the model in a TOML file."""
    if not isinstance(name_or_path, str | os.PathLike):
        raise InputError(f"Give a model's name or a file's path, not {name_or_path!r:.40}.", "model")
    path = Path(name_or_path)
    is_bare_name = isinstance(name_or_path, str) and name_or_path in (path.stem, "")
    if is_bare_name and (name_or_path in built_in_names() or not os.path.isfile(path)):
        return built_in(str(name_or_path))
    return _from_file(path)


def _from_file(path: Path) -> Model:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.", "model") from None
    try:
        if len(content) > MAX_FILE_BYTES:
            raise InputError(f"a model file holds at most {MAX_FILE_BYTES:,} bytes.")
        return replace(_from_table(tomllib.loads(_decode(content))), name=path.stem)
    except InputError as error:
        raise InputError(f"{path.name}: {error}", "model") from None
    except (ValueError, RecursionError) as error:  # tomllib lets int()'s own errors through
        raise InputError(f"{path.name} is not valid TOML: {error}.", "model") from None


def _decode(content: bytes) -> str:
    marked_utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
    try:
        text = content.decode("utf-16" if marked_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not UTF-8 text. Save the file as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _from_table(table: dict[str, Any]) -> Model:
    if (version := _get(table, "format", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(
            f"format {version} is unknown; this Trophic reads format {FORMAT_VERSION}. Upgrade it."
        )
    _allow(table, _MODEL_KEYS, "key")
    model = parse(_get(table, "equations", ""), _get(table, "populations", False))
    model = replace(
        model,
        variables=_described(model.variables, _get(table, "variables", {}), "variable"),
        parameters=_described(model.parameters, _get(table, "parameters", {}), "parameter"),
        **{key: _get(table, key, getattr(model, key)).strip() for key in _MODEL_TEXTS},
    )
    start_values(model, None)
    entries: list[Any] = _get(table, "scenarios", [])
    return replace(model, scenarios=tuple(_scenario(model, entry) for entry in entries))


def _described(found: tuple[Quantity, ...], table: dict[str, Any], what: str) -> tuple[Quantity, ...]:
    quantities = {quantity.name: quantity for quantity in found}
    _allow(table, quantities, what)
    for name in table:
        entry, quantity = _get(table, name, dict[str, Any]()), quantities[name]
        _allow(entry, ("meaning", "default", "range", "logarithmic"), f"key of {name}")
        quantities[name] = quantity = Quantity(
            name,
            finite(entry["default"], f"the default of {name}") if "default" in entry else quantity.default,
            _get(entry, "meaning", ""),
            interval(entry.get("range", quantity.range), f"the range of {name}"),
            _get(entry, "logarithmic", False),
        )
        if quantity.logarithmic and quantity.range[0] < 0:
            raise InputError(f"the range of {name} is logarithmic, so it cannot start below 0.")
    # Variables keep the order of their equations; parameters take the order of the file.
    order = quantities if what == "variable" else {**table, **quantities}
    return tuple(quantities[name] for name in order)


def _scenario(model: Model, entry: Any) -> Scenario:
    if not isinstance(entry, dict) or not _get(entry, "name", ""):
        raise InputError("each [[scenarios]] entry needs a name.")
    _allow(entry, ("name", "description", "params", "start", "over", "view"), "key of a scenario")
    params = _get(entry, "params", dict[str, Any]())
    parameter_values(model, params, varied=model.parameter_names)
    over = None
    if varied := _get(entry, "over", dict[str, Any]()):
        _allow(varied, ("parameter", "range"), "key of over")
        parameter_index(model, varied.get("parameter"))
        over = (
            varied["parameter"],
            interval(varied.get("range"), f"the range of scenario '{entry['name']}'"),
        )
    return Scenario(
        entry["name"],
        _get(entry, "description", ""),
        {name: float(value) for name, value in params.items()},
        tuple(start_values(model, entry["start"]).tolist()) if "start" in entry else None,
        over,
        _get(entry, "view", {}),
    )


def _get(table: dict[str, Any], key: str, default: T) -> T:
    value = table.get(key, default)
    if type(value) is not type(default):
        raise InputError(f"{key} must be {_TYPE_NAMES[type(default)]}.")
    return value


def _allow(table: dict[str, Any], known: Collection[str], what: str) -> None:
    for key in table:
        if key not in known:
            raise unknown_name(what, key, known)
