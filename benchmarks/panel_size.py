"""The size and power of the league's tests over a panel, by simulation.

python benchmarks/panel_size.py [REPLICATIONS]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import ttest_1samp

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from simulated_panels import panel
from tailcast.evaluation.comparison.pooling import Pool

EQUALS = {"a": 0.15, "b": 0.15, "c": 0.15, "d": 0.15}
ERRORS = EQUALS | {"worse": 0.30}
DESIGNS = [  # series, days, horizon
    (1, 1000, 1), (8, 250, 1), (8, 2000, 1), (1, 1000, 10), (8, 2000, 10),
]  # fmt: skip


def trial(rng, series, days, horizon):
    equals, everyone, by_series = Pool(list(EQUALS), "a"), Pool(list(ERRORS), "a"), []
    for one in panel(rng, ERRORS, series, days, horizon=horizon):
        losses = one.losses()
        score = losses.score(equals.models, "a")
        equals.add(score)
        everyone.add(losses.score(everyone.models, "a"))
        by_series.append(score.ratios[1].mean())
    standings = equals.standings()
    in_set = standings.confidence_set(0, 499) >= 0.10
    over_series = ttest_1samp(by_series, 1).pvalue < 0.05 if series > 1 else np.nan
    return {
        "equal models differ at 5%": standings.gap("b", "a").p_value < 0.05,
        "same, errors over series": over_series,
        "90% set lacks one of four equals": not in_set.all(),
        "worse model found at 5%": everyone.standings().gap("worse", "a").p_value < 0.05,
    }


def main(replications):
    rng = np.random.default_rng(0)
    rates = {
        design: pd.DataFrame([trial(rng, *design) for _ in range(replications)]).mean()
        for design in DESIGNS
    }
    table = pd.DataFrame(rates).T.rename_axis(["series", "days", "horizon"])
    print(f"Rejections (%) in {replications:,} simulated panels")
    print((100 * table).round(1).to_string())


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
