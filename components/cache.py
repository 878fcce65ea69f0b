"""Results, cached per exact call through Flask-Caching. A damaged or lost entry is computed again."""

import hashlib
import os
import pickle
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numpy as np
from flask import Flask, has_app_context
from flask_caching import Cache
from flask_caching.backends.base import BaseCache

import engine
from engine.errors import InputError
from engine.models.model import Model
from engine.storage import cache_directory, read_sealed, source_digest, trim, write_sealed

DEFAULT_MEGABYTES = 256

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_cache = Cache(with_jinja2_ext=False)


def attach(server: Flask) -> None:
    setting = os.environ.get("TROPHIC_CACHE_MB", str(DEFAULT_MEGABYTES))
    if not setting.isdecimal():
        raise InputError(f"TROPHIC_CACHE_MB must be a whole number of megabytes, not '{setting}'.")
    options = {"folder": cache_directory() / "results", "max_bytes": int(setting) * 1_000_000}
    _cache.init_app(server, {"CACHE_TYPE": f"{__name__}.BoundedFiles", "CACHE_OPTIONS": options})


@contextmanager
def scratch_cache() -> Iterator[None]:
    """A cache in memory, for a command that asks for some results more than once."""
    server = Flask(__name__)
    _cache.init_app(server, {"CACHE_TYPE": "SimpleCache", "CACHE_DEFAULT_TIMEOUT": 0})
    with server.app_context():
        yield


def cached(
    function: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result:
    """`function(*args, **kwargs)`, from the cache if it is there. Outside a server it is simply called."""
    if not has_app_context():
        return function(*args, **kwargs)
    key = cache_key(function, *args, **kwargs)
    if (stored := _cache.get(key)) is not None:
        return pickle.loads(stored)
    result = function(*args, **kwargs)
    _cache.set(key, pickle.dumps(result, protocol=5))
    return result


def if_cached(
    function: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result | None:
    """What `cached` would return, if that takes no computing."""
    stored = _cache.get(cache_key(function, *args, **kwargs)) if has_app_context() else None
    return None if stored is None else pickle.loads(stored)


def cache_key(function: Callable[..., Any], *args: Any, **kwargs: Any) -> str:
    """Covers the code and every bit of every argument. Flask-Caching's own keys use `repr`, which does not."""
    call = (_code_version(), function.__module__, function.__qualname__, _exact(args), _exact(kwargs))
    return hashlib.sha256(repr(call).encode()).hexdigest()


def _exact(value: Any) -> object:
    if isinstance(value, Model):  # the defaults fill in whatever a call leaves out
        return (
            "model",
            value.key,
            _exact([quantity.default for quantity in value.variables + value.parameters]),
        )
    if isinstance(value, np.ndarray):
        return "array", value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, int | float):
        return "number", float(value).hex() if float(value) == value else value
    if isinstance(value, Mapping):
        return "mapping", [(key, _exact(value[key])) for key in sorted(value)]
    if isinstance(value, list | tuple):
        return "sequence", [_exact(item) for item in value]
    if is_dataclass(value):
        return type(value).__qualname__, [_exact(getattr(value, field.name)) for field in fields(value)]
    raise TypeError(f"{type(value).__name__} has no exact cache key")


@cache
def _code_version() -> tuple[str, ...]:
    source = source_digest(Path(engine.__file__).parent, Path(__file__).parent)
    return source, *(version(library) for library in ("numpy", "numba", "scipy"))


class BoundedFiles(BaseCache):
    """A backend for bytes: one checksummed file per key, shared by the workers, the oldest dropped first."""

    def __init__(self, folder: Path, max_bytes: int) -> None:
        super().__init__()
        self._folder, self._max_bytes = folder, max_bytes
        # Listing the folder on every write would be slow, so each worker may write this much between looks.
        self._slack = max_bytes // 32
        self._allowance = 0

    @classmethod
    def factory(
        cls, app: Flask, config: dict[str, Any], args: list[Any], kwargs: dict[str, Any]
    ) -> "BoundedFiles":
        return cls(kwargs["folder"], kwargs["max_bytes"])

    def get(self, key: str) -> bytes | None:
        return read_sealed(self._folder / key)

    def set(self, key: str, value: bytes, timeout: Any = None) -> bool:
        size = len(value) + 64
        if size > self._max_bytes // 4:
            return False
        self._allowance -= size
        if self._allowance < 0:
            trim(self._folder, self._max_bytes * 3 // 4 - size)
            self._allowance = self._slack
        return write_sealed(self._folder / key, value)
