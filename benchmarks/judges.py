"""How often each rule of the scorecard errs, in worlds where its claim is true and false.

    PYTHONPATH=tests python benchmarks/judges.py [--replications N] [--days D ...] [--seed S]

Prints the Markdown table of docs/methods/verdicts.md.
"""

import argparse

import numpy as np

from reports.worlds import CASES
from tailcast.papers.verdicts.judging import FAILS, HOLDS, verdict


def simulate(world, options, rng):
    """For each number of days, the verdicts on one series and on four."""
    alone, together = [], []
    for days in options.days:
        readings = [world(days, rng) for _ in range(options.replications)]
        alone.append([verdict([reading]) for reading in readings])
        # One of the four series comes twice, as one index may from two files.
        sets = rng.integers(len(readings), size=(options.replications, 3))
        together.append([verdict([readings[i] for i in (*picks, picks[0])]) for picks in sets])
    return alone, together


def percentages(verdicts, wanted):
    return " / ".join(f"{100 * found.count(wanted) / len(found):.0f}" for found in verdicts)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=400)
    parser.add_argument("--days", type=int, nargs="+", default=[250, 1000, 3000])
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    print("| Rule | The claim is | World | Does not hold | Holds | Does not hold, on four series |")
    print("|---|---|---|--:|--:|--:|")
    for case in CASES:
        for rule, truth, name, world in (
            (case.rule, "true", case.true_world, case.true),
            ("", "false", case.false_world, case.false),
        ):
            alone, together = simulate(world, options, rng)
            rates = (
                percentages(alone, FAILS),
                percentages(alone, HOLDS),
                percentages(together, FAILS),
            )
            print(f"| {' | '.join([rule, truth, name, *rates])} |", flush=True)


if __name__ == "__main__":
    main()
