"""Compiled code on borrowed arrays does what the same Python does on the arrays themselves."""

import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest

from rmfs.kernels.compiled import subroutine
from rmfs.kernels.compiled_sets import members
from rmfs.kernels.records import layout, table
from rmfs.kernels.sets import Sets
from rmfs.kernels.spans import borrowed


class Data(NamedTuple):
    sets: Sets
    grid: np.ndarray
    flags: np.ndarray
    records: np.ndarray
    factor: int


def data():
    records = table(layout(small=np.uint8, large=np.float64), 3, small=[1, 2, 3])
    sets = Sets(np.array([0, 2, 2, 5], np.uint32), np.array([0, 3, 1, 2, 3], np.uint32))
    return Data(sets, np.arange(12).reshape(3, 4), np.zeros(4, bool), records.view(np.recarray), 7)


@subroutine
def visit(data, row):
    for column in members(data.sets, row):
        data.grid[row, column] *= data.factor
        data.flags[column] = not data.flags[column]
    for value in data.grid[row, 1:]:
        data.records[row].large += value / data.records[row].small


def change(given, start, stop):
    data = borrowed(given)
    for row in range(len(data.grid)):
        visit(data, row)
    data.records[0] = data.records[2]
    return len(data.grid[1][start:stop]), data.grid.shape[1]


compiled = numba.njit(change)


@pytest.mark.parametrize(("start", "stop"), [(0, 4), (1, 3), (2, 99), (3, 1), (9, 12)])
def test_reading_writing_and_slicing(start, stop):
    ours, theirs = data(), data()
    assert compiled(ours, start, stop) == change(theirs, start, stop)
    for name in ("grid", "flags", "records"):
        assert getattr(ours, name).tolist() == getattr(theirs, name).tolist()
    assert ours.flags.tolist() == [True, True, True, False]


def test_an_array_with_gaps_stays_an_array():
    array = np.arange(9)[::3]
    read = numba.njit(lambda sets: borrowed(sets.start)[1] + borrowed(sets).items[2])
    references = sys.getrefcount(array)
    assert read(Sets(array, array)) == 9
    assert sys.getrefcount(array) == references


def test_indexes_are_checked_on_request(monkeypatch):
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", True)
    monkeypatch.setattr(numba.core.config, "BOUNDSCHECK", True)
    read = numba.njit(lambda array, index: borrowed(array)[index])
    assert read(np.arange(3), 2) == 2
    for index in (-1, 3):
        with pytest.raises(IndexError):
            read(np.arange(3), index)
