"""Measures in force together, against SciPy and the rules as the manual states them."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from endemica import EndemicaError
from endemica.engine.ode.lsoda import LsodaSolver
from endemica.engine.ode.program import Integration
from endemica.engine.stochastic.run import run_stochastic
from endemica.engine.times import timetable
from endemica.planning.programmes import LONG_RUN, Held, run_programme
from endemica.study.load import load_study
from endemica.study.pipeline import run_study

YEARS, STEP = 4, 0.125
USUAL = {"use": 0.3, "reach": 0.4, "contact": 3.0}
MOST = {"use": 1, "reach": 1, "contact": math.inf}
MODEL = """format = 1
time_unit = "year"
{step}
[compartments]
S = 700
I = {{ initial = 300, infected = true }}
[parameters]
use = {{ value = 0.3, min = 0, max = 1 }}
reach = {{ value = 0.4, min = 0, max = 1 }}
contact = {{ value = 3, min = 0 }}
[flows]
infection = {{ from = "S", to = "I", {kind} = "{size} * (contact * (1 - use) * {source} + 0.1)" }}
cure = {{ from = "I", to = "S", {kind} = "{size} * (0.5 + reach)" }}
[outputs]
prevalence = {{ value = "I / (S + I)", unit = "proportion" }}
cases = {{ cumulative = "infection" }}
"""


class Manual:
    """The rules under "Measures together", on the keys of a file. It shares no code with them."""

    def __init__(self, measures, usual=USUAL):
        self.measures, self.usual = measures, usual

    @staticmethod
    def began(measure, t):
        """When the round in force began, or None."""
        if t < measure["start"]:
            return None
        done = (t - measure["start"]) // measure["every"] if "every" in measure else 0
        t0 = measure["start"] + min(done, measure.get("rounds", 1e9) - 1) * measure.get("every", 0)
        return t0 if t < t0 + measure.get("duration", math.inf) else None

    def read(self, typed, t0, others, own=None, turn=None):
        if not isinstance(typed, str):
            return typed
        names = {
            x: self.set_to(x, t0, others, turn) if x == own else self.value(x, t0, others)
            for x in self.usual
            if x in typed
        }
        return eval(typed, names)

    def set_to(self, name, t, measures, under=None):
        turns = []
        for each in measures:
            points = each.get("schedule", {}).get(name)
            points = [[0, each["set"][name]]] if name in each.get("set", {}) else points
            if points and (t0 := self.began(each, t)) is not None and t - t0 >= points[0][0]:
                turns.append(((t0, each["start"]), each, points))
        turns = [each for each in turns if under is None or each[0] < under]
        if not turns:
            return self.usual[name]
        turn, top, points = max(turns, key=lambda each: each[0])
        t0, others = turn[0], [each for each in measures if each is not top]
        times = [time for time, _ in points]
        values = [self.read(typed, t0, others, name, turn) for _, typed in points]
        v = values[np.searchsorted(times, t - t0, "right") - 1]
        v = np.interp(t - t0, times, values) if top.get("linear") else v
        if "half_life" not in top:
            return v
        s = 0.5 ** ((t - t0) / self.read(top["half_life"], t0, others, name, turn))
        added = (v - self.set_to(name, t0, others, turn)) * s
        return min(max(self.set_to(name, t, others, under) + added, 0), MOST[name])

    def value(self, name, t, measures=None):
        measures = self.measures if measures is None else measures
        value = self.set_to(name, t, measures)
        for each in measures:
            if name in each.get("multiply", {}) and (t0 := self.began(each, t)) is not None:
                others = [x for x in measures if x is not each]
                s = 0.5 ** ((t - t0) / self.read(each.get("half_life", math.inf), t0, others))
                value *= 1 + (self.read(each["multiply"][name], t0, others) - 1) * s
        return value

    def slopes(self, t, y, linear):
        use, reach, contact = (self.value(name, t) for name in USUAL)
        new = (contact * (1 - use) * (0.5 if linear else y[0] / 1000) + 0.1) * (1000 - y[0])
        return np.array([new - (0.5 + reach) * y[0], new])

    def solve(self, *, chain=False, linear=False):
        """The infected and the cases at the end. Every time in these programmes is on the grid."""
        y = np.array([300.0, 0])
        for begin, end in pairwise(np.arange(0, YEARS + 0.1, 0.5)):
            for each in self.measures:
                if "move" in each and self.began(each, begin) == begin:
                    others = [x for x in self.measures if x is not each]
                    y[0] *= 1 - self.read(each["move"]["share"], begin, others)
            if chain:
                for t in np.arange(begin, end, STEP):
                    y += STEP * self.slopes(t, y, linear)
            else:
                span = (begin, end - 1e-12)
                y = solve_ivp(self.slopes, span, y, args=(linear,), rtol=1e-8, atol=1e-8).y[:, -1]
        return y


def random_programme(seed):
    """Times are in half years, so that rounds often start together."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    def value(name):
        x, other = round(rng.uniform(0.05, 0.95), 2), pick("use", "reach")
        plain = 4 * x if name == "contact" else x
        added = f"min({name} + {x / 2}, {min(MOST[name], 5)})"
        return pick(plain, f"max({name}, {plain})", added, f"{x} * {name}", f"{x} * {other}")

    measures = []
    for start in rng.choice(np.arange(-2, 3, 0.5), rng.integers(2, 6), replace=False).tolist():
        each = {"start": start, "always": bool(rng.random() < 0.3)}
        for name in dict.fromkeys([pick("use", "use", "reach"), pick("use", "reach", "contact")]):
            kind = pick("set", "set", "schedule", "multiply")
            times = sorted(rng.choice([0, 0.5, 1, 2], rng.integers(1, 4), replace=False).tolist())
            each.setdefault(kind, {})[name] = {
                "set": value(name),
                "schedule": [[time, value(name)] for time in times],
                "multiply": pick(0.6, "1 - 0.5 * use", "1 - 0.5 * reach"),
            }[kind]
        optional = {
            "linear": (0.5, True),
            "half_life": (0.6, pick(0.5, 2, "0.5 + reach")),
            "duration": (0.3, pick(0.5, 1, 2.5)),
            "every": (0.5, pick(0.5, 1, 1.5)),
            "move": (0.3, {"from": "I", "to": "S", "share": pick(0.5, "reach", "0.5 * use")}),
        }
        each |= {key: x for key, (chance, x) in optional.items() if rng.random() < chance}
        if "every" in each and rng.random() < 0.4:
            each["rounds"] = pick(2, 3)
        measures.append(each)
    return measures


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(x)}" for key, x in value.items()) + "}"
    return str(value).lower() if isinstance(value, bool) else repr(value)


@pytest.fixture
def study_of(write):
    """A study with the programme "all". If `linear`, the mean of runs with chance is exact."""

    def study_of(measures, more="", *, chain=False, linear=False):
        step, kind, size = (f"step = {STEP}", "probability", STEP) if chain else ("", "rate", 1)
        source = 0.5 if linear else "I / (S + I)"
        write("model.toml", MODEL.format(step=step, kind=kind, size=size, source=source))
        named = {f"m{i}": each for i, each in enumerate(measures)}
        text = f"""format = 1
            model = "model.toml"
            draws = 4
            period = {{ length = {YEARS}, every = 0.5 }}
            measures = {toml(named)}
            programmes.all = {[name for name in named if not named[name].get("always")]}
            {more}"""
        return load_study(write("study.toml", text))

    return study_of


def ends(study, values=None):
    programme, times = study.programmes["all"], study.period.times
    runs = run_programme(study.model, programme, times, values or {}, keep=["I", "cases"])
    return runs.checked().data[:, -1]


@pytest.mark.parametrize("seed", range(20))
def test_a_random_programme_follows_the_manual(study_of, seed):
    measures = random_programme(seed)
    found = ends(study_of(measures))[:, 0]
    assert found == pytest.approx(Manual(measures).solve(), rel=1e-5)


@pytest.mark.parametrize("seed", range(100, 140))
def test_each_draw_of_a_chain_reads_its_own_values(study_of, seed):
    measures, uses = random_programme(seed), np.linspace(0, 1, 75)
    found = ends(study_of(measures, chain=True), {"use": uses})
    for run in (0, 40, 74):
        wanted = Manual(measures, USUAL | {"use": uses[run]}).solve(chain=True)
        assert found[:, run] == pytest.approx(wanted, rel=1e-9)


@pytest.mark.parametrize("seed", range(200, 204))
def test_the_solver_of_last_resort_follows_the_manual(study_of, seed):
    measures = random_programme(seed)
    study = study_of(measures)
    model, jumps = study.model, study.programmes["all"].jumps(study.model.clock, YEARS)
    times, jumps = timetable(model, study.period.times, jumps)
    kept = tuple(map(model.quantity, ("I", "cases")))
    found = LsodaSolver(Integration(model, times, jumps, kept, 1e-7))({}, None)[:, -1]
    assert found == pytest.approx(Manual(measures).solve(), rel=1e-5)


@pytest.mark.parametrize("seed", range(300, 306))
def test_runs_with_chance_have_the_manuals_mean(study_of, seed):
    measures, chain, uses = random_programme(seed), seed % 2 == 1, np.tile([0.1, 0.9], 200)
    study = study_of(measures, chain=chain, linear=True)
    jumps = study.programmes["all"].jumps(study.model.clock, YEARS)
    runs = run_stochastic(study.model, study.period.times, {"use": uses}, seed=seed, jumps=jumps)
    for first in (0, 1):
        cases = runs["cases"][first::2, -1]
        wanted = Manual(measures, USUAL | {"use": uses[first]}).solve(chain=chain, linear=True)[1]
        assert abs(cases.mean() - wanted) < 4 * cases.std() / math.sqrt(len(cases))


@pytest.mark.parametrize("seed", range(400, 405))
def test_an_area_is_matched_under_the_baseline_at_time_0(study_of, write, seed):
    measures = [each | {"always": each["start"] <= 0} for each in random_programme(seed)]
    write("areas.csv", "name,level,use\nA,0.5,0.2\nB,0.6,0.7")
    areas = """[areas]
        file = "areas.csv"
        name = "name"
        parameters = { use = "use" }
        match = { output = "prevalence", column = "level", by = "contact" }"""
    for kind in (each.get(key, {}) for each in measures for key in ("set", "schedule")):
        kind.pop("contact", None)
    found = run_study(study_of(measures, areas)).tables()["areas"]["estimate"]
    for contact, level, use in zip(found, (0.5, 0.6), (0.2, 0.7), strict=True):
        manual = Manual(measures, USUAL | {"use": use, "contact": contact})
        assert manual.slopes(0, [1000 * level], False)[0] == pytest.approx(0, abs=0.01)


def test_the_long_run_is_where_a_programme_ends_up(study_of):
    steady = 0
    for seed in (*range(500, 540), 681, 919):
        measures = random_programme(seed)
        study = study_of(measures)
        if jumps := study.programmes["all"].lasting(study.model.clock):
            held, steady = Held(study.model, jumps, LONG_RUN).switches({}), steady + 1
            for name in study.model.changed:
                wanted = Manual(measures).value(name, 300.25)
                assert held[f"{name}:held"] == pytest.approx(wanted, abs=1e-12)
    assert steady >= 5


def course(study, name="use"):
    programme, times = study.programmes["all"], study.period.times
    return run_programme(study.model, programme, times, {}, keep=[name])[name][0]


def test_top_ups_that_take_turns_never_lower_use(study_of):
    measures = [
        {"set": {"use": "max(use, 0.9)"}, "every": 3, "half_life": 2},
        {"set": {"use": "max(use, 0.7)"}, "every": 1, "half_life": 2, "start": 0.5},
    ]
    use, wanted = 0.3, [0.3]
    for t in np.arange(0, YEARS, 0.5):
        use = max(use, 0.9 if t % 3 == 0 else 0.7 if t % 1 else 0)
        use = 0.3 + (use - 0.3) * 0.5**0.25
        wanted.append(use)
    assert course(study_of(measures)) == pytest.approx(wanted)


def test_the_first_row_shows_a_round_already_under_way(study_of):
    study = study_of([{"set": {"use": 0.7}, "start": -2, "half_life": 2}])
    assert course(study)[0] == pytest.approx(0.5)


def test_rounds_that_only_rounding_sets_apart_start_together(study_of):
    measures = [
        {"set": {"use": 0.8}, "every": 0.1, "rounds": 4},
        {"set": {"use": 0.2}, "start": 0.3},
    ]
    assert course(study_of(measures))[-1] == 0.2


def test_a_value_is_held_to_its_bounds_by_what_it_reads(study_of):
    before = {"set": {"use": 0.9}, "start": -1, "always": True}
    with pytest.raises(EndemicaError, match=r"use reaches 1\.2"):
        run_study(study_of([before, {"set": {"use": "use + 0.3"}, "half_life": 1}]))
    lowered = study_of([before, {"schedule": {"use": [[0, "use - 0.5"]]}}])
    run_study(lowered)
    assert course(lowered)[-1] == pytest.approx(0.4)


def test_the_least_coverage_blends_with_what_lies_beneath(study_of):
    measures = [
        {"schedule": {"use": [[0, 0.6], [2, 0.2]]}, "linear": True, "start": -1, "always": True},
        {"set": {"use": 1}, "move": {"from": "I", "to": "S", "share": "use"}},
    ]
    goal = 'goal = { target = "use > 0.6", vary = "coverage", measure = "m1" }'
    table = run_study(study_of(measures, goal)).tables()["goal"]
    assert table.query("least")["value"].item() == pytest.approx(0.5, abs=1e-3)


def outcomes(file):
    tables = run_study(load_study(file)).tables()
    return tables, tables["outcomes"].set_index(["programme", "name"])["estimate"]


@pytest.mark.parametrize(
    ("file", "averted", "use", "contact"),
    [
        ("nets-match-schedule", 1612.7, 0.8, 4),
        ("nets-match-waned", 1031.8, 0.8, 2 / 0.425),
        ("nets-wrong-sign", 0, 0.9 * 0.5**0.2, None),
        ("nets-stale-value", 752.4, 0.5, None),
        ("nets-waning", 425.9, 0.4, None),
        ("nets-second-round", 1293.0, 0.8, None),
    ],
)
def test_a_campaign_among_other_nets_averts_what_scipy_finds(faults, file, averted, use, contact):
    faults("studies")
    tables, found = outcomes(f"{file}.toml")
    assert found["baseline", "cases"] - found["campaign", "cases"] == pytest.approx(
        averted, abs=0.06
    )
    assert found["campaign", "use"] == pytest.approx(use, rel=1e-4)
    if contact:
        assert tables["areas"]["estimate"].item() == pytest.approx(contact, rel=1e-5)


def test_a_share_reads_the_schedule_in_force(faults):
    faults("studies")
    wanted = 1000 * 0.9 * 0.5 * math.exp(-0.16)
    assert outcomes("move-share.toml")[1]["screening", "I"] == pytest.approx(wanted, rel=1e-5)


def test_wear_to_come_does_not_move_the_matched_biting_rate(write):
    write("areas.csv", "name,level,nets\nA,0.5,0.5")
    text = """format = 1
        model = "malaria"
        period.length = "3 years"
        [areas]
        file = "areas.csv"
        name = "name"
        parameters = { net_use = "nets" }
        match = { output = "prevalence", column = "level", by = "biting_rate" }
        """
    wear = """[measures.wear]
        schedule = { net_use = [[0, "net_use"], ["3 years", 0]] }
        linear = true
        always = true"""
    plain, worn = (outcomes(write("study.toml", x))[0]["areas"] for x in (text, text + wear))
    assert plain["estimate"].item() == pytest.approx(2.53, abs=0.005)
    assert worn["estimate"].item() == pytest.approx(plain["estimate"].item(), rel=1e-9)
