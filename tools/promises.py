"""List the public interface, and add what is new in it to the record of what is promised.

python tools/promises.py
"""

import inspect
import os
import tempfile
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import schemas

import endemica
from endemica.cli import flags
from endemica.cli.main import COMMANDS
from endemica.common.message import muted
from endemica.model.load import BUNDLED, bundled_models

RELEASED = Path(__file__).resolve().parent.parent / "tests" / "project" / "released"
RECORD = RELEASED / "interface.txt"
EXAMPLES = BUNDLED / "examples"


def functions() -> Iterator[str]:
    for name in COMMANDS:
        parameters = inspect.signature(getattr(endemica, name)).parameters.values()
        for place, each in enumerate(parameters):
            if each.kind is each.POSITIONAL_OR_KEYWORD:
                yield f"argument {name} {place + 1} {each.name}"
            if each.default is not each.empty:
                yield f"keyword {name} {each.name}={each.default!r}"


def commands() -> Iterator[str]:
    for name in COMMANDS:
        for each in flags.command(name, import_module(f"endemica.cli.{name}")).params:
            yield from (f"flag {name} {flag}" for flag in each.opts if flag.startswith("-"))


def files() -> Iterator[str]:
    # These are promised once, as the keywords of `estimate`.
    keywords = {f"estimate.*.{key}" for key in schemas.estimator_keys()}
    for name in schemas.FORMATS:
        yield from (f"key {name} {key}" for key in schemas.keys(schemas.schema(name)) - keywords)
    yield from (f"example {path.name}" for path in EXAMPLES.iterdir())
    for name in bundled_models():
        parts = endemica.models(name)
        named = parts[parts["kind"].isin(["compartment", "parameter", "output", "flow"])]
        yield from (f"model {name} {x.kind} {x.name.partition('[')[0]}" for x in named.itertuples())


def run_studies(folder: Path) -> dict[str, Any]:
    """The findings of the released studies."""
    with muted():
        return {
            name: endemica.run(RELEASED / "format-1" / f"{name}.toml", out=folder / name)
            for name in ("study", "plan")
        }


def columns(findings: dict[str, Any]) -> Iterator[str]:
    deaths = EXAMPLES / "weekly-deaths" / "synthetic-deaths.csv"
    notifications = EXAMPLES / "bulletin-1973" / "notifications.csv"
    with muted():
        year = int(endemica.tidy(deaths)["period"].iloc[-1][:4]) - 1
        span = {"baseline": f"{year - 5}..{year - 1}", "from_": year, "to": year}
        results = {
            "models": endemica.models(),
            "models(model)": endemica.models("sis"),
            "simulate": endemica.simulate("sis", 1, parameters={"seeded": [1, 2]}).to_frame(),
            "equilibrium": endemica.equilibrium("sis"),
            "threshold": endemica.threshold("sis"),
            "eliminate": endemica.eliminate("sis", 1, runs=10, seed=1),
            "estimate": endemica.estimate("transitions", RELEASED / "format-1" / "visits.csv"),
            "check": endemica.check("eradication"),
            "tidy": endemica.tidy(deaths),
            "watch": endemica.watch(deaths, last=1),
            "watch(episodes)": endemica.watch(deaths, table="episodes"),
            "watch(areas)": endemica.watch(deaths, table="areas", last=1),
            "excess": endemica.excess(deaths, **span),
            "bulletin": endemica.bulletin(notifications),
        }
    results |= {f"run[{name}]": x for found in findings.values() for name, x in found.items()}
    for name, frame in results.items():
        yield from (f"column {name} {column}" for column in frame.columns)


def interface(findings: dict[str, Any]) -> dict[str, list[str]]:
    """For each subject, such as `flag watch`, its names."""
    found: dict[str, set[str]] = {}
    for line in (*functions(), *commands(), *files(), *columns(findings)):
        subject, _space, name = line.rpartition(" ")
        found.setdefault(subject, set()).add(name)
    return {subject: sorted(names) for subject, names in found.items()}


def promised() -> dict[str, list[str]]:
    lines = RECORD.read_text(encoding="utf-8").splitlines() if RECORD.exists() else []
    return {subject: names.split() for subject, names in (x.split(": ") for x in lines)}


if __name__ == "__main__":
    os.environ["ENDEMICA_LANG"] = "en"
    with tempfile.TemporaryDirectory() as temporary:
        old, new = promised(), interface(run_studies(Path(temporary)))
    both = {x: sorted({*old.get(x, ()), *new.get(x, ())}) for x in sorted(old | new)}
    text = "".join(f"{subject}: {' '.join(names)}\n" for subject, names in both.items())
    RECORD.write_text(text, encoding="utf-8", newline="\n")
