"""Add a user's model to the registry. Standard library only: the Snakefile imports this."""

import re
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from pathlib import Path
from types import ModuleType
from typing import Any

from tailcast.api.plugin_sources import files_opened, plugin_digest
from tailcast.errors import InputError, suggestion
from tailcast.models.registry import MODELS, ORACLE
from tailcast.rolling.model import Model

DISTRIBUTIONS = ("normal", "t", "ged", "sstd", "nig")
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}")
_loaded: dict[Path, list[str]] = {}  # the names that each plugin has registered
_opened: set[str] = set()  # the files that they have read while loading


def register(
    name: str,
    function: Callable[..., Any],
    *,
    parameters: Mapping[str, Sequence[float]] | None = None,
    law: str | None = None,
) -> None:
    """Add your own model, which then runs wherever the built-in ones do.

    Args:
        name: Letters, digits, `-` and `_`. Registering a name of yours again replaces its model.
        function: Without `parameters`, it takes a window of log returns, oldest first, and gives
            the distribution of the next: a frozen `scipy.stats` distribution, or an array of draws.
            With `parameters`, it is a recursion: `function(p, variance, error)` gives the next
            day's variance, in units of the window's variance, by arithmetic and NumPy's functions.
        parameters: The recursion's parameters, each as (lowest, start, highest). They are fitted
            by maximum likelihood, with a constant mean.
        law: The distribution of the recursion's innovations: normal, t (the default), ged, sstd
            or nig.

    Raises:
        InputError: The name is taken, or an argument is not as described.
    """
    _check_name(name)
    if not callable(function):
        raise InputError(
            f"register: {name} was given a {type(function).__name__}. Give the function itself, "
            f"as in register({name!r}, my_function)."
        )
    if parameters is None:
        if law is not None:
            raise InputError(
                f"register: {name} has a `law` but no `parameters`. Give both for a recursion, "
                "or neither for a function that returns its own distribution."
            )
        options = {"name": name, "function": function}
        MODELS[name] = Model(
            name,
            name,
            "registered.function.forecast",
            options,
            smallest_window=20,
            audit="registered.look_ahead.check_leakage",
            seeded=True,
            fit_once="",
            anchored=False,
            registered=True,
        )
        return
    if law is not None and law not in DISTRIBUTIONS:
        raise InputError(
            f"register: {name} cannot have the law {law!r}. {suggestion(law, DISTRIBUTIONS)}"
        )
    recursion = {
        "name": name,
        "function": partial(function),  # a new object, so that it is compiled anew
        "ranges": _checked_ranges(name, parameters),
        "distribution": law or "t",
    }
    forecast, ahead = "registered.recursion.forecast", "registered.recursion.ahead"
    MODELS[name] = Model(
        name,
        name,
        forecast,
        recursion,
        ahead=ahead,
        fit_once="single_fits.of_registered",
        registered=True,
    )


def _check_name(name: object) -> None:
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise InputError(
            f"register: {name!r} cannot name a model. Use up to 60 letters, digits, '-' and '_', "
            "as in 'my-garch'."
        )
    if name in MODELS and MODELS[name].registered:
        return
    # Names become file names, and some file systems ignore case.
    if name.lower() in [taken.lower() for taken in (*MODELS, ORACLE.name, "all")]:
        raise InputError(f"register: the name {name!r} is taken. Choose another.")


def _checked_ranges(model: str, parameters: object) -> tuple[tuple[str, float, float, float], ...]:
    example = "as in {'beta': (0, 0.9, 1)}"
    if not isinstance(parameters, Mapping):
        raise InputError(f"register: the parameters of {model} must be a dictionary, {example}.")
    ranges = []
    for name, given in parameters.items():
        numbers = list(given) if isinstance(given, Iterable) else []
        are_numbers = len(numbers) == 3 and all(isinstance(x, Real) for x in numbers)
        if not (are_numbers and numbers[0] < numbers[1] < numbers[2]):
            raise InputError(
                f"register: the parameter {name} of {model} is {given!r}. Give its lowest value, "
                f"a start and its highest, in rising order, {example}."
            )
        ranges.append((str(name), float(numbers[0]), float(numbers[1]), float(numbers[2])))
    return tuple(ranges)


def load_plugins(paths: Iterable[str | Path]) -> dict[str, list[str]]:
    """Run each Python file, once in a process, and give the names of the models it registers."""
    names = {}
    for given in paths:
        path = Path(given).expanduser().resolve()
        if path not in _loaded:
            _loaded[path] = _load(path, str(given))
        names[str(given)] = _loaded[path]
    return names


def _load(path: Path, given: str) -> list[str]:
    if not path.is_file():
        raise InputError(f"plugins: there is no file {given}. Give the path of a Python file.")
    before = dict(MODELS)
    try:
        with files_opened() as opened:
            _run(path)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        where = f"{given}, line {lines[-1]}" if lines else given
        raise InputError(f"plugins: {where}: {type(error).__name__}: {error}") from error

    names = [name for name, model in MODELS.items() if model is not before.get(name)]
    if not names:
        raise InputError(
            f"plugins: {given} registers no model. Call tailcast.register(name, function) in it, "
            "outside any `if __name__` block."
        )
    for other, taken in _loaded.items():
        if twice := [name for name in names if name in taken]:
            raise InputError(f"plugins: {other} and {given} both register {twice[0]}. Rename one.")
    # A module that two plugins import reads its files only for the first, so those count for both.
    _opened.update(opened - {str(path)})
    digest = plugin_digest(path, _opened)
    for name in names:
        MODELS[name] = replace(MODELS[name], source=digest)
    return names


def _run(path: Path) -> None:
    """As a module that can import the files beside it. No bytecode is kept, so none is stale."""
    module = ModuleType(f"tailcast_plugin_{len(_loaded)}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
