"""Every example and command gives the output that was recorded. tools/golden.py renews them."""

from pathlib import Path

import golden
import pytest

CASES = golden.cases()


@pytest.mark.parametrize("name", CASES)
def test_the_output_is_the_recorded_one(name):
    lines = golden.transcript(CASES[name]).splitlines()
    recorded = (golden.OUTPUTS / f"{name}.txt").read_text(encoding="utf-8").splitlines()
    pairs = zip(lines, recorded, strict=False)
    found = [kept if golden.agree(line, kept) else line for line, kept in pairs]
    assert found + lines[len(found) :] == recorded


def test_each_recorded_output_has_its_case():
    paths = golden.OUTPUTS.rglob("*.txt")
    assert {x.relative_to(golden.OUTPUTS).with_suffix("").as_posix() for x in paths} == set(CASES)


@pytest.mark.parametrize(
    ("line", "same"),
    [("R0,1.00001", True), ("R0,1.0001", False), ("R1,1", False), ("R0,1,", False)],
)
def test_only_the_rounding_may_differ(line, same):
    assert golden.agree(line, "R0,1") == same


def test_no_example_opens_with_a_warning():
    outputs = Path(__file__).parent / "outputs" / "examples"
    examples = [path for path in outputs.glob("*.en.txt") if not path.name.startswith("released")]
    assert len(examples) == 7
    assert [x.name for x in examples if "Read this first" in x.read_text(encoding="utf-8")] == []
