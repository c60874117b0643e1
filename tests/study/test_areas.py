"""Areas and budgets, on a model whose equilibrium and course are known in closed form."""

import socket
from itertools import product

import numpy as np
import pandas as pd
import pytest

import endemica
from endemica.common.message import EndemicaError, collecting
from endemica.runtime import blocks, cluster
from endemica.runtime.job import Job, Progress, running, using
from endemica.runtime.workers import map_blocks
from endemica.study.load import load_study
from endemica.study.pipeline import run_study
from endemica.study.sections.areas import country
from endemica.study.sections.budget import plans as budget

MODEL = """
format = 1
time_unit = "year"
[compartments]
S = "people - 1"
I = { initial = 1, infected = true }
[parameters]
contact = { value = 3, min = 0, max = 100 }
recovery = { value = 1, min = 0 }
cover = { value = 0, unit = "proportion" }
people = { value = 1000, min = 0 }
[flows]
infection = { from = "S", to = "I", rate = "contact * (1 - cover) * I / (S + I)", infects = true }
cure = { from = "I", to = "S", rate = "recovery" }
[outputs]
prevalence = { value = "I / (S + I)", unit = "proportion" }
sick = "I"
burden = { cumulative = "I", label = "years of illness" }
"""
STUDY = """
format = 1
model = "model.toml"
draws = 20
[parameters]
recovery = 1
[period]
length = 2
every = 1
[measures.nets]
multiply = { contact = 0.7 }
cost = { per_person_year = 1 }
[measures.spray]
multiply = { contact = 0.5 }
cost = { per_person_year = 3 }
[programmes]
nets = ["nets"]
spray = ["spray"]
both = ["nets", "spray"]
[compare]
minimise = ["burden"]
[areas]
file = "districts.csv"
name = "district"
region = "region"
parameters = { people = "people", cover = "cover" }
match = { output = "prevalence", column = "pfpr", by = "contact" }
[budget]
amounts = [4000, 12000]
"""
TABLE = """district,region,people,pfpr,cover
Ségou,North,1000,0.6,0.2
Gao,North,2500,0.31,0
Kayes,South,400,0.45,0.5
Mopti,South,1500,0.05,0.1
"""
PEOPLE, LEVEL, COVER = np.array(
    [[1000, 2500, 400, 1500], [0.6, 0.31, 0.45, 0.05], [0.2, 0, 0.5, 0.1]]
)
PROGRAMMES = ["baseline", "nets", "spray", "both"]
COST = 2.0 * PEOPLE[:, None] * [0, 1, 3, 4]
UNCERTAIN = ("recovery = 1\n", "recovery = { low = 0.5, high = 2 }\n")
NO_BUDGET = ("[budget]\namounts = [4000, 12000]\n", "")


def logistic(recovery=1.0):
    """Areas × programmes: prevalence after two years, and the years of illness averted."""
    contact = recovery / (1 - LEVEL[:, None]) * [1, 0.7, 0.5, 0.35]
    growth = contact - recovery
    spread = 1 + contact * LEVEL[:, None] * np.expm1(2 * growth) / growth
    burden = PEOPLE[:, None] * np.log(spread) / contact
    return LEVEL[:, None] * np.exp(2 * growth) / spread, burden[:, :1] - burden


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "block_folder", lambda: tmp_path / "blocks")
    monkeypatch.setattr("endemica.planning.plans._CURVE_POINTS", 4)
    return tmp_path / "blocks"


@pytest.fixture
def study(write):
    """The study's file, with each (old, new) replaced, and `more` added to its last section."""

    def study(*changes, more="", table=TABLE, model=MODEL):
        text = STUDY
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        write("model.toml", model)
        write("districts.csv", table)
        return write("study.toml", text + more)

    return study


def run(path, **options):
    return run_study(load_study(path), **options)


def plan(tables, amount):
    return list(tables["allocation"].query("budget == @amount")["programme"])


def best(amount, averted, allowed=lambda names: True):
    plans = [
        each
        for each in product(range(4), repeat=4)
        if COST[range(4), each].sum() <= amount and allowed([PROGRAMMES[x] for x in each])
    ]
    return [PROGRAMMES[x] for x in max(plans, key=lambda each: averted[range(4), each].sum())]


def test_areas_and_plans_follow_the_closed_form(study):
    tables = run(study()).tables()
    prevalence, averted = logistic()
    assert tables["areas"]["matched"].to_numpy() == pytest.approx(LEVEL, abs=1e-5)
    assert tables["areas"]["estimate"].to_numpy() == pytest.approx(
        1 / (1 - LEVEL) / (1 - COVER), rel=1e-5
    )
    ends = tables["area_outcomes"].query("name == 'prevalence'")["estimate"]
    assert ends.to_numpy() == pytest.approx(prevalence.ravel(), rel=1e-4)
    assert tables["area_options"]["averted"].to_numpy() == pytest.approx(averted.ravel(), rel=1e-4)
    assert list(tables["area_options"]["cost"]) == list(COST.ravel())
    assert list(tables["allocation"]) == ["budget", "area", "programme", "cost", "averted"]
    for amount in (4000, 12000):
        assert plan(tables, amount) == best(amount, averted)
    assert (tables["allocation_stability"]["holds"] == 1).all()
    curve = tables["budget_curve"]
    assert curve["averted"].is_monotonic_increasing
    assert (curve["averted"] >= curve[["one_for_all", "highest_first"]].max(axis=1)).all()
    gain = tables["budgets"].query("budget == 12000 and name == 'gain_over_one_for_all'")
    taken = [PROGRAMMES.index(name) for name in plan(tables, 12000)]
    expected = averted[range(4), taken].sum() - averted[:, 1].sum()
    assert gain["estimate"].item() == pytest.approx(expected, rel=1e-3, abs=1e-6)


def test_counts_are_summed_and_shares_weighted_by_population(study):
    tables = run(study(NO_BUDGET)).tables()
    prevalence, averted = logistic()
    ends = tables["outcomes"].pivot(index="programme", columns="name", values="estimate")
    sick = PEOPLE @ prevalence
    assert ends.loc[PROGRAMMES, "sick"].to_numpy() == pytest.approx(sick, rel=1e-4)
    assert ends.loc[PROGRAMMES, "prevalence"].to_numpy() == pytest.approx(sick / 5400, rel=1e-4)
    national = tables["cost_effectiveness"].set_index("programme").loc[PROGRAMMES]
    assert national["averted"].to_numpy() == pytest.approx(averted.sum(axis=0), rel=1e-4)
    assert national["cost"].to_numpy() == pytest.approx(COST.sum(axis=0))
    assert "allocation" not in tables


def test_a_share_to_minimise_is_the_countrys(study):
    results = run(study(('["burden"]', '["prevalence"]')))
    prevalence = logistic()[0]
    fall = (prevalence[:, :1] - prevalence) * PEOPLE[:, None] / 5400
    assert results.found["budget"].options.averted == pytest.approx(fall, rel=1e-4)
    assert "percentage points" in results.part("budget").answer[0]


def test_each_draw_is_matched_and_planned_on_its_own(study):
    results = run(study(UNCERTAIN, ("4000, 12000", "9000")))
    tables, recoveries = results.tables(), results.context.sample.inputs["recovery"]
    averted = np.array([logistic(each)[1] for each in recoveries])
    chosen = best(9000, averted.mean(axis=0))
    holds = np.mean([np.array(best(9000, each)) == chosen for each in averted], axis=0)
    assert plan(tables, 9000) == chosen
    assert list(tables["allocation_stability"]["holds"]) == list(holds)
    assert results.found["areas"].matched[:, :, 1] == pytest.approx(
        np.c_[LEVEL, LEVEL, LEVEL], abs=1e-5
    )
    totals = averted[:, range(4), [PROGRAMMES.index(name) for name in chosen]].sum(axis=1)
    expected = totals.mean(), *np.quantile(totals, [0.025, 0.975])
    assert results.found["budget"].each[0].averted == pytest.approx(expected, rel=1e-4)


def test_a_measure_always_in_force_is_present_coverage(study):
    always = "[measures.now]\nmultiply = { contact = 0.25 }\nalways = true\n[programmes]"
    tables = run(study(NO_BUDGET, ("[programmes]", always))).tables()
    expected = 4 / (1 - LEVEL) / (1 - COVER)
    assert tables["areas"]["estimate"].to_numpy() == pytest.approx(expected, rel=1e-5)
    ends = tables["area_outcomes"].query("name == 'prevalence' and programme == 'baseline'")
    assert ends["estimate"].to_numpy() == pytest.approx(LEVEL, rel=1e-4)


def test_areas_need_no_match_and_a_budget_no_criterion(study):
    unmatched = ('match = { output = "prevalence", column = "pfpr", by = "contact" }', "")
    changes = (
        unmatched,
        ('[compare]\nminimise = ["burden"]', ""),
        ("every = 1", 'from = "equilibrium"'),
    )
    with collecting() as notes:
        tables = run(study(*changes)).tables()
    ends = tables["area_outcomes"].query("name == 'prevalence' and programme == 'baseline'")
    assert ends["estimate"].to_numpy() == pytest.approx(1 - 1 / (3 * (1 - COVER)), rel=1e-5)
    assert any("spent to avert burden" in each for each in notes)
    assert tables["trajectories"]["time"].nunique() <= 25


@pytest.mark.parametrize(
    ("rule", "allowed"),
    [
        ('required = { mopti = "spray" }', lambda names: names[3] == "spray"),
        ('required = { South = ["nets", "both"] }', lambda x: {*x[2:]} <= {"nets", "both"}),
        (
            'barred = { Segou = "spray", GAO = "nets" }',
            lambda x: x[0] != "spray" and x[1] != "nets",
        ),
        ("regional_minimum = 5000", None),
        ('regional_minimum = "40%"', None),
    ],
)
def test_rules_bind_the_plan(study, rule, allowed):
    def shared(names):
        costs = COST[range(4), [PROGRAMMES.index(name) for name in names]]
        return min(costs[:2].sum(), costs[2:].sum()) >= (4800 if "%" in rule else 5000)

    averted = logistic()[1]
    tables = run(study(("4000, 12000", "12000"), more=rule)).tables()
    assert plan(tables, 12000) == best(12000, averted, allowed or shared) != best(12000, averted)


def test_a_region_spelt_two_ways_is_one_region(study):
    with collecting() as notes:
        tables = run(study(NO_BUDGET, table=TABLE.replace("Gao,North", "Gao,NORTH."))).tables()
    assert list(tables["areas"]["region"]) == ["North", "North", "South", "South"]
    assert 'The region "NORTH." was read as "North".' in notes


def test_the_levels_of_a_divided_parameter_keep_their_proportions(study):
    model = (
        MODEL.replace('S = "people - 1"', 'S = { by = "risk", initial = "people / 2 - 1" }')
        .replace("[compartments]", 'groups = { risk = ["low", "high"] }\n[compartments]')
        .replace("initial = 1,", 'by = "risk", initial = 1,')
        .replace("value = 3,", 'by = "risk", value = [1.5, 3],')
        .replace('"I / (S + I)"', '"sum(I) / sum(S + I)"')
        .replace('"I"\n', '"sum(I)"\n')
        .replace('cumulative = "I"', 'cumulative = "sum(I)"')
    )
    found = run(study(NO_BUDGET, model=model)).tables()["areas"]["estimate"].to_numpy()
    # The two groups do not mix, so each settles at 1 - 1/R0, or at 0.
    settled = np.maximum(1 - 1 / (found * (1 - COVER) * np.array([[0.5], [1]])), 0)
    assert settled.mean(axis=0) == pytest.approx(LEVEL, rel=1e-4)


def test_an_amount_too_small_for_the_rules_is_named_and_the_rest_go_on(study):
    results = run(study(more='required = { Gao = "nets" }'))
    assert set(results.tables()["allocation"]["budget"]) == {12000}
    assert results.part("budget").warnings == [
        "A budget of 4,000 has no plan: the cheapest programmes allowed cost 5,000."
    ]


def test_areas_that_cannot_be_run_are_named_and_the_rest_go_on(study):
    rows = (
        "A,North,900,0.999,0\nB,North,,0.2,0\nC,South,50,1.4,0\nD,South,80,0,0\nE,South,0,0.2,0\n"
    )
    results = run(study(table=TABLE + rows))
    tables, warnings = (
        results.tables(),
        results.part("areas").warnings,
    )
    assert [each[0] for each in warnings] == list("ABCDE")
    reasons = ["No value of contact", '"people" has no value', "1.4", "is 0", "line 10"]
    assert all(reason in each for reason, each in zip(reasons, warnings, strict=True))
    assert list(tables["areas"]["note"] != "") == [False] * 4 + [True] * 5
    assert plan(tables, 12000) == best(12000, logistic()[1])


def test_a_few_failed_draws_are_replaced_and_many_leave_the_area_out(study):
    # With contact at most 100, these need recovery under 1.95 and under 1.5.
    rows = "Few,North,900,0.9805,0\nMany,North,900,0.985,0\n"
    results = run(study(UNCERTAIN, NO_BUDGET, ("draws = 20", "draws = 30"), table=TABLE + rows))
    left_out, replaced = results.part("areas").warnings
    assert left_out.startswith("Many is left out")
    assert replaced.startswith("Up to 1 of the 30 draws") and replaced.endswith("Few.")
    assert np.isfinite(results.found["areas"].appraisal.criteria).all()


@pytest.mark.parametrize(
    ("change", "table", "message"),
    [
        (('"pfpr"', '"pfr"'), TABLE, r'line 27: .*no column "pfr".\nDid you mean "pfpr"'),
        (('by = "contact"', 'by = "contacts"'), TABLE, 'line 27: .*no parameter "contacts"'),
        (('by = "contact"', 'by = "cover"'), TABLE, "both read from a column and matched"),
        (('output = "prevalence"', 'output = "burden"'), TABLE, "never settles"),
        (('"districts.csv"', '"nowhere.csv"'), TABLE, "no such file"),
        (
            ('name = "district"', 'name = "region"'),
            TABLE,
            r'line 3: .*line 2.\n.*"region", "district"',
        ),
        (NO_BUDGET, TABLE.replace("Gao", ""), "line 3: This row has no name"),
        (NO_BUDGET, TABLE.replace("South", "", 1), "line 4: This row has no region"),
        (NO_BUDGET, TABLE.replace("2500", "many"), 'line 3: "many"'),
        (NO_BUDGET, TABLE.replace("0.6,", "60,").replace("0.45", "45"), "hold percentages"),
        (NO_BUDGET, TABLE.split("Ségou")[0] + "A,North,10,,0\n", "line 2: No area could be run"),
        (("[4000, 12000]", "[-1]"), TABLE, "line 29: amounts cannot be -1"),
        (("12000]", '9]\nrequired = { Gao = "both" }'), TABLE, "line 29: .* cost 20,000"),
        (("12000]", '9]\nrequired = { Goa = "net" }'), TABLE, 'Did you mean "nets"'),
        (("12000]", '9]\nbarred = { Moptti = "nets" }'), TABLE, 'Did you mean "Mopti"'),
        (("12000]", "9]\nrequired = { Gao = [] }"), TABLE, "leaves Gao with no programme"),
        (("12000]", '9]\nregional_minimum = "60%"'), TABLE, "2 regions cannot each have 60%"),
        (("12000]", "5000]\nregional_minimum = 0.05"), TABLE, 'such as "5%"'),
        (("12000]", "9e4]\nregional_minimum = 2e4"), TABLE, "South can use only 15,200"),
        (("cost = {", "# {"), TABLE, "No measure has a cost"),
    ],
)
def test_bad_input_gets_its_line_and_cure(study, change, table, message):
    with pytest.raises(EndemicaError, match=message):
        run(study(change, table=table))


def after_each_block(action):
    def emit(event):
        areas = isinstance(event, Progress) and event.label == "Running the areas"
        if areas and event.done and not event.ended:
            action()

    return running(Job(emit))


def same(one, other):
    assert list(one) == list(other)
    for name in one:
        pd.testing.assert_frame_equal(one[name], other[name], check_exact=True)


def test_a_run_cut_short_resumes_and_no_block_outlives_its_inputs(study, store, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    def new_blocks(*changes, **files):
        before = set(store.iterdir())
        results = run(study(UNCERTAIN, NO_BUDGET, *changes, **files))
        return len(set(store.iterdir()) - before), results

    monkeypatch.setattr(country, "_AREAS_IN_BLOCK", 2)
    with after_each_block(interrupt), pytest.raises(KeyboardInterrupt):
        run(study(UNCERTAIN, NO_BUDGET))
    with collecting() as notes:
        count, resumed = new_blocks()
    assert count == 1
    assert any("1 block of areas out of 2" in each for each in notes)
    for path in store.iterdir():
        path.unlink()
    same(resumed.tables(), new_blocks()[1].tables())
    assert new_blocks(("draws", 'title = "Renamed"\ndraws'))[0] == 0
    assert new_blocks(table=TABLE.replace("0.45", "0.46"))[0] == 1
    assert new_blocks(model=MODEL.replace('rate = "recovery"', 'rate = "2 * recovery"'))[0] == 2
    for change in [
        ("draws", "seed = 2\ndraws"),
        ("contact = 0.7", "contact = 0.6"),
        ("per_person_year = 3", "per_person_year = 4"),
        ("[areas]", "discount = 0.03\n[areas]"),
        ('by = "contact"', 'by = "recovery"'),
    ]:
        assert new_blocks(change)[0] == 2


def test_tables_are_identical_on_threads_and_on_a_cluster_that_loses_a_worker(
    study, store, monkeypatch
):
    distributed, psutil = pytest.importorskip("distributed"), pytest.importorskip("psutil")
    monkeypatch.setattr(country, "_AREAS_IN_BLOCK", 1)
    monkeypatch.setattr(budget, "_REPLANS", 3)
    rows = "".join(f"D{n},North,{300 + 70 * n},{0.1 + 0.06 * n:.2f},0.1\n" for n in range(8))
    path = study(UNCERTAIN, table=TABLE + rows)

    def afresh(scheduler=None):
        for kept in store.glob("*"):
            kept.unlink()
        with using(None, scheduler):
            return run(path).tables()

    with using(1):
        alone = afresh()
    with using(2):
        same(alone, afresh())
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as local:
        killed = []

        def kill_a_busy_worker():
            busy = [x.pid for x in list(local.scheduler.workers.values()) if x.processing]
            if busy and not killed:
                killed.append(psutil.Process(busy[0]))
                killed[0].kill()

        address = local.scheduler_address
        with after_each_block(kill_a_busy_worker):
            same(alone, afresh(scheduler=address))
        assert killed[0].pid not in [each.pid for each in local.scheduler.workers.values()]
        # An error on a worker arrives as itself, and a worker with other code is refused.
        with pytest.raises(EndemicaError, match="no bundled example"):
            list(map_blocks(load_study, ["absent"], scheduler=address))
        monkeypatch.setattr(cluster, "source_hash", lambda: "another")
        with pytest.raises(EndemicaError, match="same Endemica"):
            list(map_blocks(abs, [1], scheduler=address))


def test_a_scheduler_that_does_not_answer_is_one_message(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(EndemicaError, match="No Dask scheduler answers"):
            list(map_blocks(abs, [1], scheduler=address))


def test_the_report_opens_with_the_plan_and_keeps_names_as_text(study, tmp_path, browse):
    table = TABLE.replace("Gao", "<b>Gao</b>") + "=Lost,South,900,,0\n"
    found = endemica.run(study(table=table), out=tmp_path / "out")
    assert found.answer[0].startswith("With 12,000 over 2 years, the best plan is")
    assert found.warnings[0].startswith("=Lost is left out")
    assert "&lt;b&gt;Gao" in found.report.read_text(encoding="utf-8")
    browse(found.report)


def test_every_area_of_nigeria_starts_at_its_prevalence(public_data, write):
    text = f"""
        format = 1
        model = "malaria"
        period = {{ length = "1 year", every = "1 year" }}
        [areas]
        file = '{public_data / "planning" / "nigeria_malaria_2019.csv"}'
        name = ["state", "setting"]
        match = {{ output = "prevalence", column = "pfpr_2_10", by = "biting_rate" }}
        [areas.parameters]
        population = "population"
        net_use = "net_use"
        spray_coverage = "spray_coverage"
        treatment_coverage = "treatment_coverage"
        pyrethroid_resistance = "pyrethroid_resistance"
    """
    tables = run(write("nigeria.toml", text)).tables()
    observed = tables["areas"]["observed"].to_numpy()
    later = tables["area_outcomes"].query("name == 'prevalence'")["estimate"]
    assert len(observed) == 74
    assert tables["areas"]["matched"].to_numpy() == pytest.approx(observed, abs=1e-5)
    assert later.to_numpy() == pytest.approx(observed, abs=1e-5)
