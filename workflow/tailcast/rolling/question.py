"""What is asked of a predictive distribution. Standard library only."""

from dataclasses import dataclass

from tailcast.errors import InputError

TAILS = ("lower", "upper")
LONGEST_HORIZON = 60
_VARIANTS_AHEAD = ("default", "square-root")


@dataclass(frozen=True)
class Question:
    levels: tuple[float, ...]
    tails: tuple[str, ...] = ("lower",)
    variants: tuple[str, ...] = ("default",)
    horizon: int | None = None  # in trading days; without it, tables have no such column

    @property
    def days_ahead(self) -> int:
        return self.horizon or 1

    @property
    def looks_ahead(self) -> bool:
        return self.days_ahead > 1

    def check_horizon(self, cleaned: bool, where: str = "horizon") -> None:
        """`cleaned` says whether calendar effects or a season are taken out of the returns."""
        if self.horizon is not None and not 1 <= self.horizon <= LONGEST_HORIZON:
            raise InputError(f"{where}: give 1 to {LONGEST_HORIZON} days, not {self.horizon}.")
        if not self.looks_ahead:
            return
        if cleaned:
            raise InputError(
                f"{where}: `calendar` and `season` need the dates of all the days forecast, which "
                "only a horizon of one day has. Switch them off."
            )
        if others := [name for name in self.variants if name not in _VARIANTS_AHEAD]:
            raise InputError(
                f"{where}: the variant {others[0]} is defined for one day. Beyond that, choose "
                "from default and square-root."
            )
