"""A study to its results, section by section."""

from dataclasses import replace

from endemica.study.choices import answer_questions, read_questions
from endemica.study.core.bounds import check_measures
from endemica.study.core.definition import Study
from endemica.study.core.sample import draw
from endemica.study.core.trajectories import shown
from endemica.study.results import Results
from endemica.study.sections.areas.country import run_country
from endemica.study.sections.areas.table import read_areas
from endemica.study.sections.budget.plans import plan_budgets
from endemica.study.sections.budget.rules import area_cost_model, read_rules
from endemica.study.sections.calibrate.fit import fit_study
from endemica.study.sections.calibrate.read import read_calibration
from endemica.study.sections.elimination.outlook import look_ahead, read_levels
from endemica.study.sections.parameters.estimates import estimate_all
from endemica.study.sections.threshold.alternatives import try_alternatives
from endemica.study.sections.threshold.nomograms import check_nomograms, draw_nomograms
from endemica.study.sections.threshold.thresholds import find_thresholds, read_targets
from endemica.study.sections.trajectories.simulate import follow_programmes


def run_study(study: Study) -> Results:
    # Every section is read before any long work, so that a mistake in the last shows at once.
    targets = read_targets(study)
    check_nomograms(study)
    shown(study)
    levels = read_levels(study)
    to_fit = read_calibration(study)
    questions = read_questions(study)
    areas = read_areas(study, study.file.areas) if study.file.areas else None
    rules = read_rules(study, areas)

    sample, fitted = draw(study), None
    if to_fit is not None:
        study, sample, fitted = fit_study(study, sample, to_fit)
    check_measures(study, sample.values)
    results = Results(study, sample, estimate_all(study, sample), fitted=fitted)
    goal = None
    if targets:
        thresholds = find_thresholds(study, sample, targets)
        goal = thresholds.goals[0]
        nomograms = draw_nomograms(study, sample.central, goal)
        results = replace(results, thresholds=thresholds, nomograms=nomograms)
    results = replace(results, alternatives=try_alternatives(study, sample, goal))
    if areas is not None:
        country = run_country(study, sample, questions.cost_model or area_cost_model(study), areas)
        plans = plan_budgets(country, rules) if rules else None
        results = replace(results, trajectories=country.trajectories, country=country, plans=plans)
    elif study.follows_programmes:
        trajectories = follow_programmes(study, sample)
        results = replace(
            results, trajectories=trajectories, outlooks=look_ahead(study, sample, levels)
        )
    national = results.country.appraisal if results.country else None
    return replace(results, choices=answer_questions(study, sample, questions, national))
