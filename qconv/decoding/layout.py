"""The shape of an error model: its independent parts, each with its detectors in a row."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..algebra.gf2 import Indices


class Part(NamedTuple):
    """Faults that share no detector with any others, in the order of their first detectors.

    On a ring, the faults that cross from the last detectors to the first come before all others.
    """

    detectors: Indices
    faults: Indices
    first: Indices  # each fault's first place in `detectors`; negative, from the end, where it crosses
    span: int  # the most places that a fault stretches over
    usual_span: int  # the same without the longest tenth, such as the faults at the ends of a block
    patterns: Indices  # a hash of each fault's places, counted from its first


def split(flipped: sparse.csr_array, smallest: int = 1) -> list[Part]:
    """The parts of a matrix (fault, detector) with no empty row. Detectors that nothing flips are in none.

    Parts are joined until they have ``smallest`` detectors, since each part has its overhead.
    """
    faults = flipped.shape[0]
    if not faults:
        return []
    graph = sparse.block_array([[None, flipped], [flipped.T, None]], format="csr")
    labels = csgraph.connected_components(graph, directed=False)[1]
    used = np.unique(flipped.indices)
    sizes = np.bincount(labels[faults + used], minlength=labels.max() + 1)
    small = sizes < smallest
    groups = np.where(small, -1 - np.cumsum(sizes * small) // (2 * smallest), np.arange(len(sizes)))[labels]
    return [
        _line_up(flipped[members][:, used[places]], used[places], members)
        for members, places in zip(_grouped(groups[:faults]), _grouped(groups[faults + used]), strict=True)
    ]


def _grouped(labels: Indices) -> list[Indices]:
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def _line_up(flipped: sparse.csr_array, detectors: Indices, faults: Indices) -> Part:
    """Keep the given order, which is mostly that of time, unless another makes faults much shorter."""
    given = _in_order(flipped, detectors, faults)
    if 8 * given.span <= len(detectors):
        return given
    graph = sparse.block_array([[None, flipped], [flipped.T, None]], format="csr")
    visited = csgraph.reverse_cuthill_mckee(graph, symmetric_mode=True)
    order = visited[visited >= len(faults)] - len(faults)
    other = _in_order(flipped[:, order], detectors[order], faults)
    return other if 2 * other.span < given.span else given


def _in_order(flipped: sparse.csr_array, detectors: Indices, faults: Indices) -> Part:
    size, starts, counts = len(detectors), flipped.indptr[:-1], np.diff(flipped.indptr)

    def extent(places: Indices) -> tuple[Indices, Indices]:
        first = np.minimum.reduceat(places, starts)
        return first, np.maximum.reduceat(places, starts) - first + 1

    straight = flipped.indices.astype(np.int64)
    turned = np.where(2 * straight >= size, straight - size, straight)
    crosses = (extent(turned)[1] < extent(straight)[1]) & (4 * extent(turned)[1] <= size)
    places = np.where(np.repeat(crosses, counts), turned, straight)
    first, lengths = extent(places)
    salts = np.random.default_rng(0).integers(1 << 40, size=lengths.max())
    patterns = np.add.reduceat(salts[places - np.repeat(first, counts)], starts)
    # Sorting by pattern makes shifted stretches of a periodic model come out alike.
    order = np.lexsort((patterns, lengths, first))
    usual = int(np.quantile(lengths, 0.9))
    return Part(detectors, faults[order], first[order], int(lengths.max()), usual, patterns[order])


def period_of(part: Part) -> int:
    """The shift by which the middle of a part repeats, or 1 if there is none of up to two spans."""
    middle, reach = len(part.detectors) // 2 - 2 * part.usual_span, 2 * part.usual_span
    marks = np.zeros(2 * reach, dtype=np.int64)
    inside = (part.first >= middle) & (part.first < middle + len(marks))
    np.add.at(marks, part.first[inside] - middle, part.patterns[inside])
    repeats = (shift for shift in range(1, reach + 1) if np.array_equal(marks[shift:], marks[:-shift]))
    return next(repeats, 1)
