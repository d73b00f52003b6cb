import itertools
import pickle
from collections import Counter

import numpy as np
import pytest
from small_groups import A4, Q8

from grouprings import Group

# A Latin square with an identity, which is not associative.
LOOP = [[0, 1, 2, 3, 4], [1, 0, 3, 4, 2], [2, 4, 0, 1, 3], [3, 2, 4, 0, 1], [4, 3, 1, 2, 0]]


def is_associative(table):
    return np.array_equal(table[table], table[:, table])


@pytest.mark.parametrize(
    ("group", "abelian", "orders"),
    [
        (Group("C1"), True, {1: 1}),
        (Group.cyclic(6), True, {1: 1, 2: 1, 3: 2, 6: 2}),
        (Group("D2"), True, {1: 1, 2: 1}),
        (Group("D4"), True, {1: 1, 2: 3}),
        (Group.dihedral(8), False, {1: 1, 2: 5, 4: 2}),
        (Group("C4xC2"), True, {1: 1, 2: 3, 4: 4}),
        (Group("C2xD6"), False, {1: 1, 2: 7, 3: 2, 6: 2}),
        (A4, False, {1: 1, 2: 3, 3: 8}),
        (Q8 * Group("C2"), False, {1: 1, 2: 3, 4: 12}),
    ],
    ids=str,
)
def test_axioms_and_orders(group, abelian, orders):
    elements = np.arange(group.order)
    assert is_associative(group.table)
    assert np.array_equal(group.table[group.identity], elements)
    assert np.all(group.table[elements, group.inverses] == group.identity)
    assert (group.is_abelian, Counter(group.element_orders.tolist())) == (abelian, orders)
    assert {pickle.loads(pickle.dumps(group))} == {group}


def test_the_order_of_the_elements():
    assert Group("D8").labels == ("1", "a", "a^2", "a^3", "b", "ba", "ba^2", "ba^3")
    assert Group("C3xC2").labels == ("1", "a", "a^2", "b", "ba", "ba^2")
    assert dict(Group("D6xC2").generators) == {"a": 1, "b": 3, "c": 6}


@pytest.mark.parametrize("name", ["c4xd6", "C_4 × D_{6}", "C4*D6"])
def test_spellings_of_a_name(name):
    assert Group(name) == Group("C4") * Group("D6") != Group("D6xC4")


def test_a_table_is_accepted_exactly_when_it_is_a_group():
    rows = list(itertools.permutations(range(4)))
    accepted = 0
    for choice in itertools.combinations(rows, 4):
        if all(len(set(column)) == 4 for column in zip(*choice, strict=True)):
            for table in map(np.array, itertools.permutations(choice)):
                if is_associative(table):
                    accepted += np.array_equal(Group.from_table(table).table, table)
                else:
                    with pytest.raises(ValueError, match="no group"):
                        Group.from_table(table)
    assert accepted == 16  # 4! / 2 labellings of C4, and 4! / 6 of C2 x C2.


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (LOOP, "differs from g .h k. for g = "),
        ([[0, 1], [1, 1]], "Row 1"),
        ([[0, 1], [0, 1]], "Column 0"),
        ([[1, 2], [2, 1]], "each of 0 to 1"),
        ([[0, 1], [1]], "differ in length"),
        ([[0.0]], "whole numbers"),
        ([], "square"),
    ],
)
def test_bad_tables(table, cause):
    with pytest.raises(ValueError, match=cause):
        Group.from_table(table)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("D7", "D7 does not exist.*D14"),
        ("S4", "Unknown group"),
        ("C4x", "Unknown group"),
        ("C0", "from 1 to 4096"),
        ("C4096xC2", "from 1 to 4096"),
        (8, "named by text"),
    ],
)
def test_bad_names(name, cause):
    with pytest.raises(ValueError, match=cause):
        Group(name)
