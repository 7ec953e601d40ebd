"""Monte Carlo runs of the passes on real calendars, with durations drawn to the minute."""

import threading
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from floatline.intervals.dated.expressions import ends
from floatline.intervals.dated.network import CRITICAL, FINISH, SETTLED, DatedNetwork
from floatline.intervals.dated.program import Program, program_of, run_program, workspace
from floatline.intervals.parallel import run_in_parallel
from floatline.intervals.sampling import Bits, Distribution, Sampler, draw, random_bits, sampler_of
from floatline.intervals.simulation import Samples, Totals
from floatline.network.scale import NO_LIMIT
from floatline.runtime.kernel import Ints, at_speed, lean_kernel
from floatline.runtime.search import Search

_LANES = 128
_DRAWS_A_CHUNK = 1 << 19


class DatedSamples(NamedTuple):
    """The runs in working days of the main calendar, and again with their finishes as instants."""

    days: Samples
    instants: Samples


def run_samples(network: DatedNetwork, runs: int, distribution: Distribution, search: Search) -> DatedSamples:
    """As ``intervals.simulate``, against the project's deadline."""
    box, calendars, size = network.whole, network.activities.calendars, len(network.nodes)
    graph, finish = box.passes.graph, box.terms[FINISH]
    worked = graph.position(calendars.main, finish)
    # The rows: whether the run counts, its finish both ways, and whether each task is critical.
    program = program_of([box.terms[SETTLED], finish, worked, *box.terms[CRITICAL:FINISH:4]])
    sampler = sampler_of(network.shortest, network.likely, network.longest, distribution)
    on_clock = Totals(size, np.array(ends(finish)), 1, network.deadline)
    in_days = Totals(size, np.array(ends(worked)), 1, NO_LIMIT)
    lanes = min(runs, _LANES)
    chunk, work = lanes * max(1, _DRAWS_A_CHUNK // (lanes * size + 1)), int(runs) * len(program.code)
    run, local = at_speed(_run_chunk, work), threading.local()

    def job(first: int) -> None:
        if not hasattr(local, "space"):
            registers, output = workspace(program, lanes)
            local.space = np.empty((size, lanes), registers.dtype), registers, output
        finishes, critical = np.empty((2, min(chunk, runs - first)), np.int64), np.zeros(size, np.int64)
        bits = random_bits(sampler, search.seed, first, finishes.shape[1], lanes)
        duration, registers, output = local.space
        run(program, sampler, bits, duration, registers, output, finishes, critical)
        on_clock.add(finishes[0], critical)
        in_days.add(finishes[1], critical)

    job(0)
    run_in_parallel(job, range(chunk, runs, chunk), search, work)
    instants, days = on_clock.samples(), in_days.samples()
    origin, day = calendars.main.position(calendars.start), calendars.main.day
    mean, finishes = (days.mean - origin) / day, (days.finishes - origin) / day
    return DatedSamples(replace(days, on_time=instants.on_time, mean=mean, finishes=finishes), instants)


@lean_kernel
def _run_chunk(
    program: Program,
    sampler: Sampler,
    bits: Bits,
    duration: Ints,
    registers: Ints,
    output: Ints,
    finishes: Ints,
    critical: Ints,
) -> None:
    """One run for each column of ``finishes``, which is -1 where the run is discarded."""
    for block in range(len(bits)):
        draw(sampler, bits[block], duration)
        run_program(program, duration, registers, output)
        valid, first = output[0], block * output.shape[1]
        lanes = min(len(valid), finishes.shape[1] - first)
        for lane in range(lanes):
            for row in range(2):
                finishes[row, first + lane] = output[1 + row, lane] if valid[lane] else -1
        for task in range(len(critical)):
            is_critical, count = output[3 + task], 0
            for lane in range(lanes):
                count += is_critical[lane] & valid[lane]
            critical[task] += count
