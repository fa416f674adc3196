"""Where a paper's practice differs from the default, the change it makes to a forecast."""

from dataclasses import dataclass, replace

import numpy as np

from tailcast.distributions.base import Distribution, Tail
from tailcast.distributions.expansions import CornishFisher, GramCharlier
from tailcast.errors import InputError, suggestion
from tailcast.rolling.model import Model
from tailcast.rolling.predictive import Predictive

# Wang, Xiang and Zhang (2022), Table 6. Those for t and GED are not unit-variance quantiles.
PRINTED_MULTIPLIERS = {
    "garch-normal": {0.05: 1.645, 0.01: 2.332},
    "garch-t": {0.05: 1.943, 0.01: 3.143},
    "garch-ged": {0.05: 2.417, 0.01: 4.682},
}


@dataclass(frozen=True)
class _Printed(Distribution):
    """Two quantiles, not a distribution, so there is no expected shortfall."""

    model: str

    def tail(self, levels: np.ndarray) -> Tail:
        quantiles = -np.array([[PRINTED_MULTIPLIERS[self.model][level] for level in levels]])
        return quantiles, np.full_like(quantiles, np.nan)


def variants_of(model: Model) -> tuple[str, ...]:
    return ("default", "relative", "square-root", *model.variants)


def check_variant(model: Model, variant: str, levels: list[float]) -> None:
    if variant not in variants_of(model):
        hint = suggestion(variant, variants_of(model))
        raise InputError(f"variant: {model.name} has no variant {variant!r}. {hint}")
    if defined_levels(model, variant, levels) != levels:
        raise InputError(f"levels: the {variant} multipliers exist only for 0.01 and 0.05.")


def defined_levels(model: Model, variant: str, levels: list[float]) -> list[float]:
    if variant.startswith("printed"):
        return [level for level in levels if level in PRINTED_MULTIPLIERS[model.name]]
    return levels


def apply_variant(predictive: Predictive, model: Model, variant: str) -> Predictive:
    distribution = vars(predictive.distribution)
    if variant.endswith("relative"):  # the loss measured from the mean, not from zero
        mean = (
            predictive.distribution.moments()[0]
            if isinstance(predictive.distribution, GramCharlier)
            else 0
        )
        predictive = replace(predictive, location=-mean * predictive.scale)
    if variant.startswith("printed"):
        return replace(predictive, distribution=_Printed(model.name))
    if variant == "raw-t":  # Lau (2015), eq. 2.21: the t quantile, whose variance is nu / (nu - 2)
        return replace(
            predictive,
            scale=predictive.scale * np.sqrt(distribution["nu"] / (distribution["nu"] - 2)),
        )
    if variant == "naive":  # the density's parameters taken for its moments
        return replace(predictive, distribution=CornishFisher(distribution["s"], distribution["k"]))
    return predictive
