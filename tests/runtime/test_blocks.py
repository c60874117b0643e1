import os
import threading

import numpy as np
import pytest

from endemica.common.message import collecting, note
from endemica.runtime import blocks
from endemica.runtime.blocks import KeptBlocks, fingerprint
from endemica.runtime.job import using
from endemica.runtime.workers import map_blocks, thread_count


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "block_folder", lambda: tmp_path / "blocks")
    return tmp_path / "blocks"


def squares(items, fail_at=None):
    """The results, and the items that were computed for them."""
    computed = []

    def square(item):
        if item == fail_at:
            raise KeyboardInterrupt
        computed.append(item)
        return {"square": np.array(item**2)}

    with using(1):
        kept = KeptBlocks(square, items, [fingerprint(item) for item in items])
        return [int(block["square"]) for block in kept], computed


def test_a_run_cut_short_resumes_and_a_changed_block_is_done_again(folder):
    with pytest.raises(KeyboardInterrupt):
        squares([1, 2, 3, 4], fail_at=3)
    assert squares([1, 2, 3, 4]) == ([1, 4, 9, 16], [3, 4])
    assert squares([1, 5, 3, 4]) == ([1, 25, 9, 16], [5])


def test_no_block_outlives_a_change_of_code(folder, monkeypatch):
    squares([1, 2])
    monkeypatch.setattr(blocks, "source_hash", lambda: "another")
    monkeypatch.setattr(blocks, "_software", blocks._software.__wrapped__)
    assert squares([1, 2])[1] == [1, 2]


def test_a_damaged_or_misnamed_block_is_done_again(folder):
    squares([1, 2, 3])
    first, second, third = folder.iterdir()
    second.write_bytes(first.read_bytes())
    third.write_bytes(third.read_bytes()[:-9])
    results, computed = squares([1, 2, 3])
    assert (results, len(computed)) == ([1, 4, 9], 2)


def test_a_folder_that_cannot_be_written_costs_only_time(folder):
    folder.write_text("in the way", encoding="utf-8")
    with collecting() as notes:
        assert squares([1, 2])[0] == [1, 4]
    assert "ENDEMICA_CACHE" in notes[0]


def test_old_blocks_go_and_other_files_stay(folder):
    squares([1, 2])
    (folder / "mine.bin").write_bytes(b"")
    for path in folder.iterdir():
        os.utime(path, (0, 0))
    assert squares([2])[1] == []
    assert len(list(folder.iterdir())) == 2


def test_fingerprints_tell_inputs_apart():
    inputs = [
        1,
        1.0,
        "1",
        [1],
        [[1]],
        {1: 1},
        [1, 1],
        None,
        np.ones(2),
        np.ones((1, 2)),
        ("a", "b"),
    ]
    assert len({*map(fingerprint, inputs), fingerprint(("ab",))}) == len(inputs) + 1
    with pytest.raises(TypeError):
        fingerprint(object())


def test_threads_keep_the_order_and_the_notes_and_do_not_multiply():
    overtaken = threading.Event()

    def work(item):
        if item == 2:
            overtaken.set()
        assert item or overtaken.wait(120)
        note("once")
        return item, thread_count(), threading.get_ident()

    with collecting() as notes, using(2):
        items, inner, threads = zip(*map_blocks(work, range(20)), strict=True)
    assert (items, set(inner), len(set(threads))) == (tuple(range(20)), {1}, 2)
    assert notes == ["once"]


def test_only_a_few_blocks_are_under_way():
    started = []
    with using(2):
        results = map_blocks(started.append, range(1000))
        next(results)
        results.close()
    assert len(started) <= 8
