"""Train a network by Adam (Kingma and Ba 2015) on the penalised quantile loss."""

from dataclasses import dataclass

import numpy as np

from tailcast.models.learned.features import kind_of
from tailcast.models.learned.network import Network, inputs, starting_point
from tailcast.training.examples import Examples
from tailcast.training.loss import quantile_loss

BATCH = 1024
LEARNING_RATE = 6e-3
MIRRORED_OUTPUTS = [0, 2, 1, 4, 3]  # the sides swap; the starting point's median is zero


@dataclass(frozen=True)
class Recipe:
    members: int  # networks from different random starts, whose outputs are averaged
    units: int  # hidden, in each member
    passes: int
    line_penalty: float  # ridge, on the direct weights from inputs to outputs
    unit_penalty: float  # and on those into and out of the hidden units
    mirrored: float  # how often a day is shown with all signs changed


@dataclass(frozen=True)
class Batch:
    x: np.ndarray
    start: np.ndarray
    y: np.ndarray
    weight: np.ndarray


def fit_network(examples: Examples, horizon: int, recipe: Recipe, seed: int) -> Network:
    examples = examples[examples.days[horizon].notna().to_numpy()]
    features, days = examples.description[kind_of(horizon)], examples.days
    centre = np.append(features.even.mean(axis=0), np.zeros(features.odd.shape[1]))
    spread = np.sqrt(((np.hstack([features.even, features.odd]) - centre) ** 2).mean(axis=0))
    spread[spread == 0] = 1
    data = Batch(
        inputs(features, centre, spread).astype(np.float32),
        starting_point(features.own_tails).astype(np.float32),
        (days[horizon] / (features.volatility * np.sqrt(horizon))).to_numpy(np.float32),
        (days["weight"] / days["weight"].mean()).to_numpy(np.float32),
    )
    width, odd = data.x.shape[1], features.odd.shape[1]
    # Which way round a currency is quoted is a convention.
    mirrored = np.where(days["currency"], 0.5, recipe.mirrored)
    members = [
        _descend(data, mirrored, odd, recipe, np.random.default_rng([seed, i]))
        for i in range(recipe.members)
    ]
    # An average of such networks is one wider network.
    line = sum(output[:, :width] for _, output in members)
    output = np.hstack([line, *(output[:, width:] for _, output in members)]) / recipe.members
    hidden = np.vstack([hidden for hidden, _ in members])
    return Network(centre, spread, hidden.astype(float), output.astype(float))


def gradients(hidden: np.ndarray, output: np.ndarray, batch: Batch) -> list[np.ndarray]:
    """Of the batch's mean weighted loss, by the hidden and the output weights."""
    units = np.maximum(batch.x @ hidden.T, 0)
    both = np.hstack([batch.x, units])
    _, by_output = quantile_loss(batch.start + both @ output.T, batch.y)
    by_output *= batch.weight[:, None] / len(batch.y)
    by_unit = (by_output @ output[:, batch.x.shape[1] :]) * (units > 0)
    return [by_unit.T @ batch.x, by_output.T @ both]


def _descend(
    data: Batch, mirrored: np.ndarray, odd: int, recipe: Recipe, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    count, width = data.x.shape
    hidden = random.normal(0, 0.5 / np.sqrt(width), (recipe.units, width)).astype(np.float32)
    output = np.zeros((5, width + recipe.units), np.float32)
    penalties = [np.full_like(weights, recipe.unit_penalty) for weights in (hidden, output)]
    penalties[1][:, :width] = recipe.line_penalty
    for penalty in penalties:
        penalty[:, 0] = 0  # the constant

    means = [np.zeros_like(weights) for weights in (hidden, output)]
    squares = [np.zeros_like(weights) for weights in (hidden, output)]
    order = np.concatenate([random.permutation(count) for _ in range(recipe.passes)])
    steps = len(order) // BATCH
    for step, rows in enumerate(order[: steps * BATCH].reshape(steps, BATCH), start=1):
        batch = _drawn(data, rows, random.random(BATCH) < mirrored[rows], odd)
        warm_up, unbiased = min(step / 30, 1), (1 - 0.99**step) ** 0.5
        rate = LEARNING_RATE * warm_up * unbiased * (1 - step / steps)
        plain = gradients(hidden, output, batch)
        for i, weights in enumerate((hidden, output)):
            gradient = plain[i] + penalties[i] * weights
            means[i] += 0.1 * (gradient - means[i])
            squares[i] += 0.01 * (gradient**2 - squares[i])
            weights -= rate * means[i] / (np.sqrt(squares[i]) + 1e-5)
            weights[np.abs(weights) < 1e-12] = 0  # denormal numbers would slow training down
    return hidden, output


def _drawn(data: Batch, rows: np.ndarray, mirrored: np.ndarray, odd: int) -> Batch:
    """Some rows, of which those marked are as if every return had the other sign."""
    batch = Batch(*(x.take(rows, axis=0) for x in vars(data).values()))
    batch.x[mirrored, -odd:] *= -1
    batch.start[mirrored] = batch.start[mirrored][:, MIRRORED_OUTPUTS]
    batch.y[mirrored] *= -1
    return batch
