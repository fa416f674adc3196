"""The optimiser's kernel: one iteration of BFGS in every lane. Free lanes then take waiting tasks.

It returns the number of lanes that are busy.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from tailcast.estimation.bfgs import RUNNING, Iteration
from tailcast.estimation.native import Function
from tailcast.estimation.vectors import DOUBLE, INTEGER, LANES, Writer


class OptimiserArrays(NamedTuple):
    """The arrays that the kernel is called with."""

    counts: np.ndarray  # the number of groups of LANES lanes, of tasks, and of tasks begun
    settings: np.ndarray  # setting by lane
    records: np.ndarray  # task by field: each task's start and, once it is finished, its end
    rows: np.ndarray  # each task's window
    running: np.ndarray  # group by field by lane: the records of the tasks under way
    lane_tasks: np.ndarray  # each lane's task, or -1
    lane_rows: np.ndarray  # each lane's window
    theta: np.ndarray  # parameter by group by lane: the trial points
    outputs: np.ndarray  # output by group by lane: the log-likelihood and gradient at those points


@cache
def optimiser_kernel(size: int) -> Function:
    """For tasks with `size` parameters."""
    return Function(lambda: _write(Iteration(size)), key=str(size))


def _write(task: Iteration) -> str:
    code = Writer(OptimiserArrays._fields)
    b, record = code.builder, task.record()
    counts, settings = code.array("counts", INTEGER), code.vectors("settings")
    running = code.vectors("running", len(record))
    theta, outputs = code.vectors("theta", counts[0]), code.vectors("outputs", counts[0])
    busy = b.alloca(INTEGER)
    b.store(INTEGER(0), busy)

    with code.each(counts[0]) as group:
        for i, x in enumerate(task.settings()):
            code.addresses[x] = settings.cell(i)
        for i, x in enumerate(record):
            code.addresses[x] = running.cell((group, i))
        for i, x in enumerate([task.new_loglik, *task.new_gradient]):
            code.addresses[x] = outputs.cell((i, group))

        code.assign(task.judge(), {})
        # Each search fixes a parameter at a bound or resets the curvature, so this many suffice.
        with code.each(2 * task.size + 2):
            (searching,) = code.compute([task.searching > 0], {})
            with b.if_then(code.is_any(searching)):
                code.assign(task.search(), {})
        code.assign(task.propose(), {})

        with code.each(LANES) as lane:
            taken = _swap_tasks(code, group, lane, len(record))
            b.store(b.add(b.load(busy), b.zext(taken, INTEGER)), busy)
        for j, vector in enumerate(code.compute(task.trial, {})):
            theta[j, group] = vector
    return code.text(b.load(busy))


def _swap_tasks(code: Writer, group: Any, lane: Any, fields: int) -> Any:
    """Put a finished task's record back, and fetch the next. Give whether the lane is busy."""
    b = code.builder
    counts, rows = code.array("counts", INTEGER), code.array("rows", INTEGER)
    records = code.array("records", DOUBLE, fields)
    running = code.array("running", DOUBLE, fields, LANES)
    lane_tasks = code.array("lane_tasks", INTEGER, LANES)
    lane_rows = code.array("lane_rows", INTEGER, LANES)

    def is_busy() -> Any:
        return b.icmp_signed(">=", lane_tasks[group, lane], INTEGER(0))

    finished = b.fcmp_unordered("!=", running[group, 0, lane], DOUBLE(RUNNING))
    with b.if_then(b.and_(is_busy(), finished)):
        task = lane_tasks[group, lane]
        with code.each(fields) as i:
            records[task, i] = running[group, i, lane]
        lane_tasks[group, lane] = INTEGER(-1)

    task = counts[2]
    with b.if_then(b.and_(b.not_(is_busy()), b.icmp_signed("<", task, counts[1]))):
        with code.each(fields) as i:
            running[group, i, lane] = records[task, i]
        lane_tasks[group, lane], lane_rows[group, lane] = task, rows[task]
        counts[2] = b.add(task, INTEGER(1))
    return is_busy()
