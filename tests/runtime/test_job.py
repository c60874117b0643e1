"""A job hears of its work, and stops when told to. Events order these tests, never a clock."""

import itertools
import pickle
import re
import shutil
import sys
import threading
from contextlib import contextmanager

import numpy as np
import pytest

import endemica
from endemica.common.message import (
    EndemicaError,
    Message,
    Place,
    as_keys,
    collecting,
    muted,
    note,
    warn,
)
from endemica.engine.ode import solve as solving
from endemica.model.load import load_model
from endemica.runtime import blocks
from endemica.runtime.job import (
    Cancelled,
    Job,
    Progress,
    current,
    progress,
    running,
    stop_if_cancelled,
    using,
)
from endemica.runtime.workers import map_blocks
from endemica.study.examples import locate

# Only a test that is failing waits this long.
PATIENCE = 120
STARTED, STOPPED = threading.Event(), threading.Event()


class Fuse(threading.Event):
    """A cancel that another thread sets at the first look taken from inside a given file."""

    def __init__(self, file):
        super().__init__()
        self.file = file

    def is_set(self):
        frame = sys._getframe()
        while frame and not frame.f_code.co_filename.replace("\\", "/").endswith(self.file):
            frame = frame.f_back
        if frame:
            other = threading.Thread(target=self.set)
            other.start()
            other.join()
        return super().is_set()


@contextmanager
def cancelled(cancel, workers=None):
    """The block must end in `Cancelled`, with its stages ended and its threads gone."""
    events = []
    with pytest.raises(Cancelled) as caught, running(Job(events.append, cancel, workers)):
        yield
    assert caught.value is not None  # Held, as a caller might hold it.
    assert not [each for each in threading.enumerate() if each.name.startswith("endemica")]
    reports = [each for each in events if isinstance(each, Progress)]
    assert {each.stage for each in reports} == {each.stage for each in reports if each.ended}


def endless(item):
    STARTED.set()
    try:
        while True:
            stop_if_cancelled()
            STOPPED.wait(0.001)
    finally:
        STOPPED.set()


@pytest.fixture
def once_started():
    """A cancel that another thread sets as soon as an `endless` block is under way."""
    STARTED.clear()
    STOPPED.clear()
    cancel = threading.Event()
    other = threading.Thread(target=lambda: (STARTED.wait(PATIENCE), cancel.set()))
    other.start()
    yield cancel
    other.join()


def test_a_job_hears_stages_and_messages_as_plain_data():
    events = []
    with running(Job(events.append)), progress("Outer", 2) as advance:
        with progress("Inner", 5):
            warn("A doubt.", "A cure.", Place("study.toml", 3))
        advance(2)
    outer, inner = events[0].stage, events[1].stage
    assert outer != inner
    assert pickle.loads(pickle.dumps(events)) == [
        Progress(outer, "Outer", 0, 2),
        Progress(inner, "Inner", 0, 5),
        Message("warning", "A doubt.", "A cure.", Place("study.toml", 3)),
        Progress(inner, "Inner", 0, 5, ended=True),
        Progress(outer, "Outer", 2, 2),
        Progress(outer, "Outer", 2, 2, ended=True),
    ]


@pytest.mark.parametrize("workers", [1, 2])
def test_blocks_pass_on_their_messages_but_not_their_progress(workers):
    def work(item):
        with progress("Inside", 1):
            note("Once.")

    events = []
    with running(Job(events.append)), collecting() as kept, using(workers):
        list(map_blocks(work, range(4)))
        with muted(), using(1):
            note("Never.")
    assert (kept, set(events)) == (["Once."], {Message("note", "Once.")})


def test_using_goes_on_with_the_job_in_hand():
    job = Job(print, workers=3, scheduler="here")
    with running(job), using(None):
        assert current() == job
        with using(2):
            assert current() == Job(print, job.cancel, 2, "here")
    assert current().emit is None
    with pytest.raises(EndemicaError, match="--workers is 0"):
        using(0)


def test_a_cancel_is_no_error_and_no_public_name():
    assert not issubclass(Cancelled, Exception)
    assert not {"Job", "Cancelled", "Progress"} & set(dir(endemica))


@pytest.mark.parametrize("workers", [1, 2])
def test_a_cancel_reaches_the_blocks_under_way(workers, once_started):
    with cancelled(once_started, workers):
        list(map_blocks(endless, range(50)))
    assert STOPPED.is_set()


def test_a_cancel_between_two_results_leaves_no_thread():
    def consume():
        results = map_blocks(abs, range(50))
        with progress("Counting", 50) as advance:
            for _result in results:
                current().cancel.set()
                advance(1)

    with cancelled(threading.Event(), 2):
        consume()


def test_a_cancel_reaches_the_blocks_on_a_cluster(once_started):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(1, threads_per_worker=1, processes=False, **local) as cluster:
        address = cluster.scheduler_address
        with cancelled(once_started):
            list(map_blocks(endless, range(50), scheduler=address))
        assert STOPPED.wait(PATIENCE)
        assert list(map_blocks(abs, [-1, -2], scheduler=address)) == [1, 2]


def test_the_cluster_is_named_by_its_flag_even_inside_a_study(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with as_keys(Place), pytest.raises(EndemicaError, match=r"^--scheduler needs Dask"):
        list(map_blocks(abs, [1], scheduler="nowhere"))


def test_a_solve_stops_between_blocks_of_runs_and_its_spells_change_no_bit(monkeypatch):
    asked = load_model("sis"), np.arange(50.0), {"recovery": np.linspace(0.05, 0.5, 320)}
    whole, drive, calls = solving.solve(*asked).data, solving.drive, itertools.count(1)
    monkeypatch.setattr(solving, "_MOST_WORK", 0)
    assert (solving.solve(*asked).data == whole).all()

    def driven(*arguments):
        if next(calls) == 3:
            current().cancel.set()
        return drive(*arguments)

    monkeypatch.setattr(solving, "drive", driven)
    with cancelled(threading.Event(), 1):
        solving.solve(*asked)
    assert next(calls) == 4


MANY = {"recovery": np.linspace(0.05, 0.5, 20_000)}
COMMANDS = {
    "engine/ode/solve.py": lambda: endemica.simulate("sis", 100, parameters=MANY),
    "engine/stochastic/run.py": lambda: endemica.simulate("sis", 9, stochastic=True, runs=5000),
    "elimination/extinction.py": lambda: endemica.eliminate("sis", 100, seed=1),
    "steady/endemic.py": lambda: endemica.equilibrium("malaria"),
    "thresholds/crossing.py": lambda: endemica.threshold("malaria"),
}


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("file", COMMANDS)
def test_a_command_stops(file, workers):
    with cancelled(Fuse(file), workers):
        COMMANDS[file]()


@pytest.mark.parametrize(
    ("example", "file", "workers"),
    [
        ("vavoua", "calibration/sampler.py", 1),
        ("vavoua", "calibration/optimum.py", 2),
        ("india-tb", "sensitivity/indices.py", 2),
        ("national-plan", "runtime/blocks.py", 2),
        ("national-plan", "planning/allocation.py", 1),
        ("weekly-deaths", "watch/areas.py", 2),
    ],
)
def test_a_study_stops_in_silence_and_writes_nothing(
    example, file, workers, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(blocks, "block_folder", lambda: tmp_path / "blocks")
    study = shutil.copytree(locate(example).parent, tmp_path / "study") / "study.toml"
    text = re.sub(r"(?m)^draws = .*", "draws = 16", study.read_text(encoding="utf-8"))
    sobol = "\n[sensitivity]\noutput = 'incidence'\n" * ("sensitivity" in file)
    study.write_text(text + sobol, encoding="utf-8")
    with cancelled(Fuse(file), workers):
        endemica.run(study, out=tmp_path / "results")
    assert {each.name for each in tmp_path.iterdir()} <= {"study", "blocks"}
    assert capsys.readouterr() == ("", "")
