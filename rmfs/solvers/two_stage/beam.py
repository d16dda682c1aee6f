"""The beam search (Zhao and Zhang 2025, Algorithm 2) for a catalogue of any size."""

import heapq
from typing import NamedTuple

import numpy as np

from rmfs.model.compiled import inlined, kernel
from rmfs.model.sets import Ints
from rmfs.solvers.two_stage.budget import Budget
from rmfs.solvers.two_stage.scores import members
from rmfs.solvers.two_stage.station import Station, holds


class _Beam(NamedTuple):
    taken: Ints
    start: Ints
    lines: Ints


def search(station: Station, sequence: Ints, budget: Budget) -> Ints | None:
    first = station.orders.take(sequence[: station.slots])
    lines = 2 * first.items
    lines[first.start[1:] - 1] += 1
    beam = _Beam(np.array([station.slots]), np.array([0, len(lines)]), lines)
    trail = []
    while beam.start[1]:
        if budget.expired():
            return None
        beam, parents, racks = _advance(station, sequence, beam)
        trail.append((parents, racks))
    state, path = 0, []
    for parents, racks in reversed(trail):
        path.append(racks[state])
        state = parents[state]
    return station.rack_numbers[path[::-1]]


@kernel
def _advance(station: Station, sequence: Ints, beam: _Beam) -> tuple[_Beam, Ints, Ints]:
    n = len(station.rack_numbers)
    served, freed, streak = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    touched = np.zeros(n + 1, np.int64)
    heap = [(0, 0, 0, 0)]
    heap.pop()
    for state in range(len(beam.taken)):
        count, first = 0, True
        for line in range(beam.start[state], beam.start[state + 1]):
            last = (beam.lines[line] & 1) == 1
            for rack in members(station.stock, beam.lines[line] >> 1):
                touched[count] = rack
                count += served[rack] == 0
                served[rack] += 1
                if first or streak[rack] == line:
                    streak[rack] = line + 1
                    freed[rack] += last
            first = last
        for rack in touched[:count]:
            taken, size = beam.taken[state], beam.start[state + 1] - beam.start[state] - served[rack]
            while freed[rack] and taken < len(sequence):
                left = 0
                for sku in members(station.orders, sequence[taken]):
                    left += not holds(station.racks, rack, sku)
                size += left
                freed[rack] -= left > 0
                taken += 1
            served[rack] = freed[rack] = 0
            heap.append((-taken, size, state, rack))
    heapq.heapify(heap)
    width = min(len(heap), station.beam_width)
    most = 0
    for child in heap:
        most = max(most, child[1])
    new = _Beam(np.zeros(width, np.int64), np.zeros(width + 1, np.int64), np.empty(width * most + 1, np.int64))
    parents, racks = np.zeros(width, np.int64), np.zeros(width, np.int64)
    count = 0
    while heap and count < width:
        taken, size, state, rack = heapq.heappop(heap)
        low = end = new.start[count]
        for line in beam.lines[beam.start[state] : beam.start[state + 1]]:
            if not holds(station.racks, rack, line >> 1):
                new.lines[end] = line
                end += 1
            elif end > low:
                new.lines[end - 1] |= line & 1
        for order in sequence[beam.taken[state] : -taken]:
            for sku in members(station.orders, order):
                if not holds(station.racks, rack, sku):
                    new.lines[end] = 2 * sku
                    end += 1
            if end > low:
                new.lines[end - 1] |= 1
        other, same = count - 1, False
        while not same and other >= 0 and new.taken[other] == -taken and new.start[other + 1] - new.start[other] == size:
            k = 0
            while k < size and new.lines[new.start[other] + k] == new.lines[low + k]:
                k += 1
            same = k == size
            other -= 1
        if not same:
            new.taken[count], new.start[count + 1], parents[count], racks[count] = -taken, end, state, rack
            count += 1
    return _Beam(new.taken[:count], new.start[: count + 1], new.lines), parents, racks
