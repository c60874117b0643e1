"""A block of runs from start to finish: short spells of compiled code, and the jumps between."""

import ctypes
from typing import NamedTuple

import numpy as np

from endemica.common import limits
from endemica.common.arrays import Bools, Floats
from endemica.common.formats import number
from endemica.common.language import N_, _
from endemica.common.message import EndemicaError, Place
from endemica.engine import checks
from endemica.engine.compile.frames import aligned
from endemica.engine.compile.vectors import WIDTH
from endemica.engine.evaluate import switches_of
from endemica.engine.stochastic import slots
from endemica.engine.stochastic.chain import draw_steps
from endemica.engine.stochastic.gillespie import fire_events
from endemica.engine.stochastic.program import Results
from endemica.engine.stochastic.simulation import Simulation, whole
from endemica.engine.stochastic.slots import DONE, EXACT, FAILED, LEAPING, STATUS, Stretch
from endemica.engine.stochastic.tau_leaping import take_leaps
from endemica.engine.stochastic.variates import make_streams
from endemica.model.definition import Model
from endemica.model.expr import apply, state
from endemica.model.measures import Jump
from endemica.model.values import select_runs
from endemica.runtime.job import stop_if_cancelled

# Instructions in one spell of one run, so that Ctrl-C is felt in the largest model.
_LONGEST_SPELL = 10_000_000
# Runs × steps × instructions, from which compiling the model's rates saves more than it costs.
_WORTH_COMPILING = 1e9
# Past this many steps one frame goes on ahead, so that a runaway is found sixteen times sooner.
_SCOUT_STEPS = 2_000_000
_INSTANT = 1e-9

_KERNEL = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 4)
_TOO_MANY = (
    N_("At time {time}, {name} has grown to {value}, too many to count one by one."),
    N_("Ask for a shorter run, or give the model something that limits its growth."),
)
_NO_RATE = (
    N_('At time {time}, the size of the flow "{name}" is {value}.'),
    N_("With chance, a flow is 0 or more: avoid dividing by 0, and make a reversal its own flow."),
)


class Outcome(NamedTuple):
    """`record` is [kept, times, runs]. `problem` is that of the first run that `failed`."""

    record: Floats
    last_infected: Floats
    failed: Bools
    problem: EndemicaError | None


def run_block(batch: Simulation, runs: range) -> Outcome:
    block = _Block(batch, runs)
    for jump in batch.jumps:
        if jump.time >= 0:
            block.go_to(jump.time)
        block.jump(jump)
    block.go_to(batch.times[-1])
    return block.outcome()


class _Block:
    def __init__(self, batch: Simulation, runs: range) -> None:
        self.batch, self.program, self.model = batch, batch.program, batch.program.model
        self.count, self.plan = len(runs), batch.program.plan
        self.record = np.empty((batch.kept, len(batch.times), self.count))
        self.recorded = 0
        self.problem: tuple[int, EndemicaError] | None = None
        self.switches: dict[str, float | Floats] = {}
        self.work = aligned(-(-self.count // WIDTH), batch.program.slots, WIDTH)
        self.frames = self.work.ctypes.data + self.work.strides[0] * np.arange(len(self.work))
        self.people = self.work[:, slots.FIRST_STATE :][:, : len(self.model.compartments)]
        # Spare lanes repeat the last run.
        order = np.minimum(np.arange(len(self.work) * WIDTH), self.count - 1)
        chosen = (runs.start + order) % batch.sets
        self.values = select_runs(batch.values, chosen)
        self._begin(batch.start[:, chosen % batch.start.shape[1]], runs.start)

    def _begin(self, start: Floats, first: int) -> None:
        lanes, compartments = start.shape[1], len(self.model.compartments)
        inputs = self.program.fill(self.values, lanes, None)
        table = np.repeat(inputs.shared[:, None], lanes, axis=1)
        table[inputs.slots] = inputs.varying
        table[slots.STREAM : slots.FIRST_STATE], chance = make_streams(
            self.batch.seed, first, lanes
        )
        states = table[slots.FIRST_STATE :][: len(start)]
        states[:] = start
        counts = start[:compartments]
        sound = ((counts >= -checks.SLACK) & (counts <= limits.PEOPLE)).all(axis=0)
        states[:compartments, sound] = whole(np.maximum(counts[:, sound], 0.0), chance[sound])
        table[slots.RUN], table[slots.OUTSIDE] = np.arange(lanes), np.inf
        table[slots.WINDOW] = table[slots.LEAP] = self.batch.times[-1]
        table[STATUS] = np.where(sound & (table[slots.RUN] < self.count), DONE, FAILED)
        self.work[:] = table.reshape(len(table), -1, WIDTH).swapaxes(0, 1)
        self._explain(checks.at_start(self.model))
        self._refresh()

    def go_to(self, end: float) -> None:
        """Run on to `end`, recording at each time up to it that has not been recorded."""
        times = self.batch.times
        last = int(np.searchsorted(times, end, side="right"))
        stops = times[self.recorded : last]
        record = np.empty((self.batch.kept, len(stops), self.count))
        stretch = self._open(
            stops if len(stops) and stops[-1] == end else np.append(stops, end), record
        )
        status, scouted = self.work[:, STATUS], False
        while (status < DONE).any():
            if not scouted and self.work[:, slots.STEPS].max() > _SCOUT_STEPS:
                while (status[0] < DONE).any():
                    self._spell(stretch, 1)
                scouted = True
            self._spell(stretch, len(status))
        self.record[:, self.recorded : last], self.recorded = record, last
        self._explain(None)

    def jump(self, jump: Jump) -> None:
        switches = switches_of(self.model, jump, self.values)
        self.switches |= switches
        # Runs change lanes as they go.
        runs = self.work[:, slots.RUN].astype(np.int64)
        for name, value in select_runs(switches, runs).items():
            if name in self.program.fill.parameters:
                self.work[:, self.program.fill.parameters[name]] = value
        self._refresh()
        for measure in jump.moves:
            stretch = self._open(np.array([np.inf]), np.empty((0, 0, 0)))
            draw_steps(self.program.moves[measure], stretch, self.frames.size * WIDTH, 1, 0.0)
            status = self.work[:, STATUS]
            status[status == EXACT] = DONE
            self._explain(checks.of_moves(self.model, measure))

    def outcome(self) -> Outcome:
        order = np.argsort(self.work[:, slots.RUN].ravel())[: self.count]
        failed = self.work[:, STATUS].ravel()[order] >= FAILED
        self.record[:, :, failed] = np.nan
        last = self.work[:, slots.LAST_INFECTED].ravel()[order]
        return Outcome(self.record, last, failed, self.problem and self.problem[1])

    def _open(self, stops: Floats, record: Floats) -> Stretch:
        status = self.work[:, STATUS]
        status[status == DONE] = EXACT
        self.work[:, slots.STOP], self.work[:, slots.STOPS] = stops[0], 0.0
        self.work[:, slots.TOTAL] = 0.0
        return Stretch(
            self.work, self.frames, stops, record, _INSTANT * float(self.batch.times[-1])
        )

    def _spell(self, stretch: Stretch, frames: int) -> None:
        """A bounded amount of work for the first frames. What each run does is its own affair."""
        stop_if_cancelled()
        method, count = self.batch.method, frames * WIDTH
        status, people = self.work[:frames, STATUS], self.people[:frames]
        steps = max(1, min(method.spell, _LONGEST_SPELL // self.program.cost))
        if self.model.clock.step is not None:
            draw_steps(self.plan, stretch, count, steps // 16 + 1, self.model.clock.step)
        else:
            status[(status == EXACT) & (people.sum(axis=1) > method.people)] = LEAPING
            if (status == LEAPING).any():
                take_leaps(self.plan, stretch, count, steps // 16 + 1, method.events)
            if (status == EXACT).any():
                fire_events(self.plan, stretch, count, steps)
        status[(status < FAILED) & ~(people.max(axis=1) <= limits.PEOPLE)] = FAILED
        self._take_stock()

    def _take_stock(self) -> None:
        """Stop a runaway, and compile the rates once the work has proved long."""
        steps = self.work[:, slots.STEPS]
        frame, lane = divmod(int(steps.argmax()), WIDTH)
        most, now = steps[frame, lane], self.work[frame, slots.TIME, lane]
        # Far more events than people are no passing burst, so their pace will last.
        lasting = most > _SCOUT_STEPS + 10 * self.people[frame, :, lane].sum()
        hopeless = lasting and most * self.batch.times[-1] > 100 * limits.EVENTS * now
        if most > limits.EVENTS or hopeless:
            raise _runaway(self.model, now * max(1, limits.EVENTS / most))
        long = most * self.batch.runs * self.program.cost > _WORTH_COMPILING
        if long and self.plan is self.program.plan:
            self.plan = self.program.faster_plan()

    def _refresh(self) -> None:
        """Compute what depends on parameters alone, and check what the measures made of them."""
        self._run_tape(self.program.setup)
        self._run_tape(self.program.allowed)
        status = self.work[:, STATUS]
        status[(status == DONE) & (self.work[:, self.program.allowed.first] != 1)] = FAILED
        self._explain(checks.of_measures(self.model))

    def _run_tape(self, results: Results) -> None:
        kernel, tape, out = results.routine()
        _KERNEL(kernel)(tape, self.frames.ctypes.data, len(self.frames), out)

    def _explain(self, suspects: list[checks.Check] | None) -> None:
        """Find what made the first of the newly failed runs fail. None suspects the flows."""
        status = self.work[:, STATUS]
        runs = np.where(status == FAILED, self.work[:, slots.RUN], np.inf)
        status[status == FAILED] = FAILED + 1
        if runs.min() >= (self.problem[0] if self.problem else self.count):
            return
        frame, lane = np.unravel_index(runs.argmin(), runs.shape)
        run, index = self.work[frame, :, lane], int(runs.min())
        values = select_runs({**self.values, **self.switches}, index)
        states = run[slots.FIRST_STATE :][: len(self.model.states)].copy()
        suspects = _of_flows(self.model) if suspects is None else suspects
        try:
            checks.enforce(
                self.model, [*suspects, *_of_counts(self.model)], values, states, run[slots.TIME]
            )
            raise _runaway(self.model, run[slots.TIME])
        except EndemicaError as error:
            self.problem = index, error


def _of_counts(model: Model) -> list[checks.Check]:
    return [
        checks.Check(each.name, state(each.name), 0, limits.PEOPLE, _TOO_MANY, each.place)
        for each in model.compartments
    ]


def _of_flows(model: Model) -> list[checks.Check]:
    sizes = [
        checks.Check(
            each.name,
            apply("if", state(each.source), each.size, 0) if each.source else each.size,
            -slots.ROUNDING,
            limits.PEOPLE,
            _NO_RATE,
            each.place,
        )
        for each in model.flows
    ]
    return _of_counts(model) + (checks.of_step(model) if model.clock.step else []) + sizes


def _runaway(model: Model, time: float) -> EndemicaError:
    return EndemicaError(
        _(
            "A run has too many events to follow: more than {limit} by time {time}.",
            limit=number(limits.EVENTS),
            time=number(time),
        ),
        _(
            "Leave the method at auto, ask for a shorter run or a smaller population, or look for "
            "a rate that is far too high."
        ),
        Place(model.name),
    )
