"""The share of real windows in which the rolling fit is within 0.5 of the best of 20 starts."""

import logging

import numpy as np

from maxima import CASES, shortfalls
from samples import data_folder

if __name__ == "__main__":
    logging.disable()
    print("| Model | Windows | Within 0.5 | Largest shortfall |\n|---|---|---|---|")
    for model in CASES:
        gaps = shortfalls(data_folder(), model, windows=100, seed=1)
        print(
            f"| `{model}` | {len(gaps)} | {np.mean(gaps < 0.5):.0%} | {max(gaps.max(), 0):.1f} |",
            flush=True,
        )
