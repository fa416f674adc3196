"""Train the model `learned` on `world`, which is downloaded or read from TAILCAST_DATA."""

import argparse
import logging
import sys
from pathlib import Path

from tailcast.errors import InputError
from tailcast.models.learned.weights import SHIPPED
from tailcast.training.recipes import train
from tailcast.training.series import training_series


def main() -> None:
    parser = argparse.ArgumentParser("python -m tailcast.training", description=__doc__)
    parser.add_argument("--output", type=Path, default=SHIPPED, help="default: the package's file")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if not arguments.output.parent.is_dir():
        parser.error(f"--output: there is no folder {arguments.output.parent}")
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    try:
        train(training_series(), arguments.seed).write(arguments.output)
    except InputError as error:
        sys.exit(str(error))
    print(f"Wrote {arguments.output}")


if __name__ == "__main__":
    main()
