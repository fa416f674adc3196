"""The optimiser's kernel: play a round in every lane, and hand free lanes to waiting tasks.

It takes these arrays, in this order, and returns the number of lanes that are busy:

    counts     the number of groups of LANES lanes, of tasks, and of tasks begun
    settings   setting by lane
    records    task by field: each task's start and, once it is finished, its end
    rows       each task's window
    lanes      group by field by lane: the records of the tasks under way
    holders    each lane's task, or -1
    lane_rows  each lane's window
    theta      group by parameter by lane: the trial points
    outputs    group by output by lane: the objective and its slope at those points
"""

from functools import cache
from typing import Any

from tailcast.estimation import bfgs, symbols, vectors
from tailcast.estimation.bfgs import CLIMBING, Round
from tailcast.estimation.native import Function, source_digest
from tailcast.estimation.vectors import DOUBLE, DOUBLES, INTEGER, LANES, Writer


@cache
def relay_kernel(size: int) -> Function:
    sources = [__file__, bfgs.__file__, symbols.__file__, vectors.__file__]
    return Function(f"{size} {[*map(source_digest, sources)]} {LANES}", lambda: _write(Round(size)))


def _write(task: Round) -> str:
    code = Writer()
    b, record = code.builder, task.record()
    counts, settings = code.argument(0, INTEGER), code.argument(1, DOUBLES)
    lanes = code.argument(4, DOUBLES, len(record))
    theta, outputs = code.argument(7, DOUBLES, task.size), code.argument(8, DOUBLES, task.size + 1)
    busy = b.alloca(INTEGER)
    b.store(INTEGER(0), busy)

    with code.each(counts[0]) as group:
        for i, x in enumerate(task.settings()):
            code.homes[x] = settings.cell(i)
        for i, x in enumerate(record):
            code.homes[x] = lanes.cell((group, i))
        for i, x in enumerate([task.new_height, *task.new_slope]):
            code.homes[x] = outputs.cell((group, i))

        code.assign(task.judge(), {})
        # Each search pins a parameter or mends the curvature.
        with code.each(2 * task.size + 2), b.if_then(code.in_any_lane(task.searching > 0)):
            code.assign(task.search(), {})
        code.assign(task.propose(), {})

        with code.each(LANES) as lane:
            taken = _hand_over(code, group, lane, len(record))
            b.store(b.add(b.load(busy), b.zext(taken, INTEGER)), busy)
        for j, vector in enumerate(code.compute(task.trial, {})):
            theta[group, j] = vector
    return code.text(b.load(busy))


def _hand_over(code: Writer, group: Any, lane: Any, fields: int) -> Any:
    """Put a finished task's record back, and fetch the next. Give whether the lane is busy."""
    b = code.builder
    counts, rows = code.argument(0, INTEGER), code.argument(3, INTEGER)
    records, lanes = code.argument(2, DOUBLE, fields), code.argument(4, DOUBLE, fields, LANES)
    holders, lane_rows = code.argument(5, INTEGER, LANES), code.argument(6, INTEGER, LANES)

    def is_held() -> Any:
        return b.icmp_signed(">=", holders[group, lane], INTEGER(0))

    finished = b.fcmp_unordered("!=", lanes[group, 0, lane], DOUBLE(CLIMBING))
    with b.if_then(b.and_(is_held(), finished)):
        task = holders[group, lane]
        with code.each(fields) as i:
            records[task, i] = lanes[group, i, lane]
        holders[group, lane] = INTEGER(-1)

    task = counts[2]
    with b.if_then(b.and_(b.not_(is_held()), b.icmp_signed("<", task, counts[1]))):
        with code.each(fields) as i:
            lanes[group, i, lane] = records[task, i]
        holders[group, lane], lane_rows[group, lane] = task, rows[task]
        counts[2] = b.add(task, INTEGER(1))
    return is_held()
