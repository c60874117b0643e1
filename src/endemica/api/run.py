"""`endemica.run`: a study to its report and tables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from endemica.api.public import public
from endemica.common.folder import REPORT, check
from endemica.common.message import collecting, warn
from endemica.model.validation import validate
from endemica.options.studies import RunOptions
from endemica.report.results_folder import write_folder
from endemica.study.core.record import RECORD, record
from endemica.study.examples import locate, read_study, study_name

WORKBOOK = "results.xlsx"
_MOST_SHEET_ROWS = 100_000


@dataclass(frozen=True, eq=False)
class Findings(Mapping[str, pd.DataFrame]):
    """A study's tables by name, with its answer, its warnings and the path of its report."""

    _tables: Mapping[str, pd.DataFrame] = field(repr=False)
    answer: tuple[str, ...]
    warnings: tuple[str, ...]
    report: Path

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self._tables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)


@public(RunOptions)
def run(options: RunOptions) -> Findings:
    """Run a study file, or a bundled example by name, and write its results in the folder `out`.

    By default that is `NAME-results`, in the current folder. Returns the tables by name, as in
    `found["thresholds"]`, with `found.answer`, `found.warnings` and `found.report`.
    """
    with collecting() as notes:
        path, out = locate(options.study), options.out
        folder = Path(f"{study_name(path)}-results" if out is None else out).expanduser()
        document = read_study(path)
        check(folder, (REPORT, WORKBOOK, RECORD))
        # Each kind of study loads only its own libraries.
        if {"watch", "bulletin"} & set(document.data):
            from endemica.study.surveillance import run_surveillance

            page, tables = run_surveillance(document, path.parent, notes)
            write_folder(page, tables, folder, {RECORD: record(path, document)})
        else:
            from endemica.study.load import StudyFile, build_study
            from endemica.study.page import study_page
            from endemica.study.pipeline import run_study

            loaded = build_study(validate(document, StudyFile), document, path)
            results = run_study(loaded)
            page, tables = study_page(results, notes), results.tables()
            for warning in page.warnings:
                warn(warning)
            draws = results.context.sample.count
            made = record(path, document, study=loaded.name, seed=loaded.seed, draws=draws)
            write_folder(page, tables, folder, {RECORD: made}, _MOST_SHEET_ROWS)
    return Findings(tables, tuple(page.answer), tuple(page.all_warnings), folder / REPORT)
