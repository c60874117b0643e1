"""Ctrl-C may land on any line, those of Python's own threads and locks too."""

import _thread
import faulthandler
import gc
import itertools
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from endemica.runtime.job import ctrl_c_deferred, using
from endemica.runtime.workers import map_blocks


def ctrl_c_at(line):
    """A trace function that presses Ctrl-C at the given line to be run, counted from 0."""
    lines = itertools.count()

    def trace(frame, event, argument):
        if event == "line" and next(lines) == line:
            sys.settrace(None)
            _thread.interrupt_main()
        return trace

    return trace


def interrupted(line):
    """Whether three blocks on two threads took enough lines to meet that Ctrl-C."""
    earlier = sys.gettrace()
    with using(2), closing(map_blocks(threading.Event().wait, [0.001] * 3)) as results:
        try:
            sys.settrace(ctrl_c_at(line))
            list(itertools.islice(results, 3))
            lost = sys.gettrace() is None
            sys.settrace(earlier)
        except KeyboardInterrupt:
            return True
        finally:
            sys.settrace(earlier)
    assert not lost
    return False


def test_ctrl_c_on_any_line_ends_the_work_and_its_threads():
    handler = signal.getsignal(signal.SIGINT)
    # A lock left held would hang the suite. Only a test that is failing waits this long.
    faulthandler.dump_traceback_later(300, exit=True, file=sys.__stderr__)
    # Python drops a Ctrl-C that lands in a finalizer, such as those of other tests' garbage.
    gc.disable()
    try:
        for line in itertools.count():
            met = interrupted(line)
            assert not [each for each in threading.enumerate() if each.name.startswith("endemica")]
            assert signal.getsignal(signal.SIGINT) is handler
            if not met:
                break
    finally:
        gc.enable()
        faulthandler.cancel_dump_traceback_later()
    assert line > 100


@pytest.mark.parametrize("ignored", [False, True])
def test_the_callers_own_handling_of_ctrl_c_stands(ignored):
    heard = []
    handler = signal.SIG_IGN if ignored else lambda number, frame: heard.append(number)
    earlier = signal.signal(signal.SIGINT, handler)
    try:
        with ctrl_c_deferred():
            signal.raise_signal(signal.SIGINT)
            heard.append("end")
        assert signal.getsignal(signal.SIGINT) is handler
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert heard == (["end"] if ignored else ["end", signal.SIGINT])


def test_blocks_run_from_a_thread_that_hears_no_ctrl_c():
    def work():
        with using(2):
            return list(map_blocks(abs, [-1, -2, -3]))

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(work).result() == [1, 2, 3]
