"""The cache of compiled code, tried from new processes."""

import os
import subprocess
import sys

import pytest

import endemica
from endemica.runtime.cache import cache_folder, write_entry

PROGRAM = """
from numba.core import compiler
compiled, original = [], compiler.compile_extra
compiler.compile_extra = lambda *a, **k: compiled.append(1) or original(*a, **k)

from endemica.runtime.jit import generated
source = "def kernel(x):\\n    return 2 * x\\n"
kernel = generated(source, "float64(float64)", {}, "endemica.runtime.jit")
print(kernel.ctypes(21.0), len(compiled))
"""


def start(folder, program=PROGRAM):
    environment = os.environ | {"ENDEMICA_CACHE": str(folder)}
    command = [sys.executable, "-c", program]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)


def finish(process):
    out, _err = process.communicate()
    assert process.returncode == 0
    return out.split()


def test_two_processes_fill_it_then_a_third_compiles_nothing_and_damage_is_mended(tmp_path):
    folder = tmp_path / "données ü 家"
    assert [finish(each)[0] for each in (start(folder), start(folder))] == ["42.0", "42.0"]
    (entry,) = (folder / "kernels").iterdir()
    assert finish(start(folder)) == ["42.0", "0"]
    whole = entry.read_bytes()
    entry.write_bytes(whole[:200] + bytes([whole[200] ^ 1]) + whole[201:])
    assert finish(start(folder)) == ["42.0", "1"]
    assert entry.read_bytes()[200] == whole[200]


def test_a_folder_that_cannot_be_written_costs_only_time(tmp_path):
    # Permissions do not stop root, but a file in the folder's place stops anyone.
    (tmp_path / "home").write_text("")
    assert finish(start(tmp_path / "home" / "cache")) == ["42.0", "1"]


TWO_KINDS = """
import numba, numpy as np
{change}
from endemica.analysis.steady.linear import solve_each
from endemica.runtime.jit import generated
source = "def kernel(x):\\n    return 2 * x\\n"
kernel = generated(source, "float64(float64)", {{}}, "endemica.runtime.jit")
print(kernel.ctypes(21.0), solve_each(np.full((1, 1, 1), 2.0), np.ones((1, 1, 1)))[0].item())
"""


@pytest.mark.parametrize(
    ("change", "entries"),
    [
        ("del numba.core.compiler.CompileResult._rebuild", 2),
        ("del numba.core.compiler.CompileResult._reduce", 0),
        ("del numba.core.sigutils", 0),
    ],
)
def test_a_numba_with_other_private_names_costs_only_time(tmp_path, change, entries):
    for _run in range(2):
        assert finish(start(tmp_path, TWO_KINDS.format(change=change))) == ["42.0", "0.5"]
    assert len(list(tmp_path.glob("kernels/*"))) == entries


def test_a_whole_entry_that_cannot_be_rebuilt_is_replaced(tmp_path):
    finish(start(tmp_path))
    (entry,) = (tmp_path / "kernels").iterdir()
    write_entry(entry, b"not a pickle")
    assert [finish(start(tmp_path)) for _run in range(2)] == [["42.0", "1"], ["42.0", "0"]]


def test_a_second_run_of_a_model_compiles_nothing():
    call = "endemica.simulate('sis', 10, parameters={'recovery': [0.1] * 6000})"
    expected = eval(call, {"endemica": endemica})["I"][-1, -1]
    program = f"{PROGRAM.split('from endemica')[0]}import endemica\nI = {call}['I']\n"
    found = finish(start(cache_folder(), program + "print(I[-1, -1], len(compiled))"))
    assert found == [str(expected), "0"]
