"""The learned numbers, and the file that holds them. `python -m tailcast.training` writes it."""

from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path

import numpy as np

from tailcast.models.learned.network import Network
from tailcast.models.learned.volatility import Prior

SHIPPED = Path(__file__).with_name("weights.npz")


@dataclass(frozen=True)
class LearnedWeights:
    prior: Prior
    networks: dict[int, Network]  # by horizon, rising from one day

    def write(self, path: Path) -> None:
        arrays = {"horizons": np.array(list(self.networks)), **vars(self.prior)}
        for horizon, network in self.networks.items():
            arrays |= {f"{name}_{horizon}": x for name, x in vars(network).items()}
        with path.open("wb") as file:
            np.savez_compressed(file, **{name: x.astype(np.float32) for name, x in arrays.items()})


@cache
def read_weights(path: Path = SHIPPED) -> LearnedWeights:
    with np.load(path) as file:
        arrays = {name: np.ascontiguousarray(x, float) for name, x in file.items()}
    networks = {
        horizon: Network(*(arrays[f"{field.name}_{horizon}"] for field in fields(Network)))
        for horizon in arrays["horizons"].astype(int).tolist()
    }
    return LearnedWeights(Prior(arrays["mean"], arrays["precision"]), networks)
