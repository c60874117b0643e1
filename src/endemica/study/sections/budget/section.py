"""`[budget]` as a section of a study."""

from endemica.study.core.section import Section
from endemica.study.sections.budget.part import budget_part
from endemica.study.sections.budget.plans import plan_budgets
from endemica.study.sections.budget.rules import read_rules
from endemica.study.sections.budget.schema import BudgetEntry

SECTION = Section(schema=BudgetEntry, check=read_rules, run=plan_budgets, part=budget_part)
