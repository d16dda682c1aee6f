import sys
from contextlib import closing
from functools import partial

import pytest

from rmfs.kernels.helper import Helper, HelperError


def test_tasks_are_answered_in_turn_until_one_fails():
    with closing(Helper()) as helper:
        tasks = partial(range, 3), list, partial(iter, [None, []]), partial(int, "x"), list
        answers = list(map(helper.start, tasks))
        assert list(map(list, answers[:3])) == [[0, 1, 2], [], [None, []]]
        for answer in answers[3:]:
            with pytest.raises(HelperError):
                next(answer)


def test_a_helper_that_cannot_start_fails_only_when_asked(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    with closing(Helper()) as helper:
        answer = helper.start(list)
        with pytest.raises(HelperError):
            next(answer)
