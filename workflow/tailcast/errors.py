"""The one error type, and the checks that every layer words the same way."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from numbers import Real

FAILURE = "FAILED: "  # marks the cause in a job's log


class InputError(ValueError):
    """Bad input. The message names the file, row or key, and the remedy."""


class ModelError(InputError):
    """A user's own model raised, or broke a rule. The other models go on."""

    def __init__(self, model: str, problem: str) -> None:
        super().__init__(f"{model} {problem}")
        self.model = model
        self.problem = problem

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        """Lets a worker process send the error back."""
        return type(self), (self.model, self.problem)


def no_usable_series(reasons: Mapping[str, str]) -> InputError:
    shown = [f"\n  {name}: {reason}" for name, reason in list(reasons.items())[:10]]
    if len(reasons) > len(shown):
        shown.append(f"\n  and {len(reasons) - len(shown):,} more")
    return InputError("No series can be used:" + "".join(shown))


def suggestion(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of `choices`, or lists them all."""
    options = list(choices)
    close = get_close_matches(str(word).lower(), options, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(options)}."


def check_level(level: object, where: str = "level") -> float:
    """`level` as a tail probability in (0, 0.5]."""
    if isinstance(level, bool) or not isinstance(level, Real):
        raise InputError(f"{where}: {level!r} is not a number. Give 0.01 for the 1% VaR.")
    value = float(level)
    if 0 < value <= 0.5:
        return value
    hint = "Give 0.01 for the 1% VaR."
    if 0.5 < value < 1:
        hint = f"For {100 * value:g}% confidence, give {1 - value:.6g}."
    elif 1 <= value < 100:
        hint = f"For {value:g}%, give {min(value, 100 - value) / 100:.6g}."
    raise InputError(f"{where}: {value:g} is not a tail probability between 0 and 0.5. {hint}")
