import itertools
import subprocess
import sys
from collections import Counter
from functools import cache

import galois
import numpy as np
import pytest
from scipy import stats
from small_groups import A4, DIC12, Q8

from grouprings import GroupRing, orthogonal_elements, symmetric_involutions
from grouprings.solving.base import Blocks, SquareRoots
from grouprings.solving.counting import closed_count
from grouprings.solving.solver import Problem
from grouprings.solving.sparse import LightOnes, Supports

SOLVERS = [symmetric_involutions, orthogonal_elements]
BINARY = [f"C{n}" for n in range(1, 17)] + [f"D{n}" for n in range(2, 17, 2)]
BINARY += ["C2xC2xC2", "C4xC2", "C4xC4", "C3xC3", "C6xC2", "D8xC2", "C2xD6", Q8, A4, DIC12]
SMALL = [(group, 2) for group in BINARY]
SMALL += [(group, 3) for group in ["C1", "C2", "C4", "C6", "C7", "C9", "C3xC3", "D6", "D8", Q8]]
SMALL += [("C5", 5), ("C4", 5), ("D6", 5), ("C3", 7), ("C4", 4), ("C5", 4), ("C6", 4), ("D6", 4), ("D8", 4)]


@cache
def scan(group, q):
    """All u with u uᵀ = 1, from the definition."""
    table = GroupRing(group).group.table
    inverses = GroupRing(group).group.inverses
    n = len(table)
    plain = np.array(list(itertools.product(range(q), repeat=n)))
    u = galois.GF(q)(plain) if q == 4 else plain
    norms = np.stack([np.array((u * u[:, table[inverses[e]]]).sum(axis=1)) % q for e in range(n)], axis=1)
    return plain[(norms == (table.diagonal() == np.arange(n))).all(axis=1)]


def expected(solve, group, q, max_weight=None):
    rows = scan(group, q)
    if solve is symmetric_involutions:
        rows = rows[(rows == rows[:, GroupRing(group).group.inverses]).all(axis=1)]
    return sorted(
        tuple(row) for row in rows.tolist() if max_weight is None or np.count_nonzero(row) <= max_weight
    )


def vectors(elements):
    return [tuple(u.coefficients.tolist()) for u in elements]


def is_solution(u, solve):
    matrix = u.integer_matrix().astype(float)
    symmetric = solve is orthogonal_elements or (matrix == matrix.T).all()
    return symmetric and (matrix @ matrix.T % u.ring.field_order == np.eye(len(matrix))).all()


@pytest.mark.parametrize(
    ("group", "counts"),
    {
        "C4": (4, 8),
        "C5": (1, 5),
        "C8": (8, 32),
        "C12": (16, 192),
        "C16": (32, 512),
        "D6": (8, 12),
        "D8": (48, 64),
        "D12": (160, 384),
        "D16": (896, 4096),
    }.items(),
)
def test_known_counts(group, counts):
    assert tuple(solve(GroupRing(group)).count() for solve in SOLVERS) == counts


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize(("group", "q"), SMALL, ids=str)
def test_agrees_with_a_scan(group, q, solve):
    for max_weight in None, 0, 1, 3, 4, 5, 7:
        solutions = solve(GroupRing(group, field=q), max_weight=max_weight)
        truth = expected(solve, group, q, max_weight)
        assert sorted(vectors(solutions)) == truth
        assert solutions.count() == len(truth)
        assert solutions.is_trivial == (len(truth) == 1)
        if truth:
            assert set(vectors(solutions.sample(20, seed=0))) <= set(truth)


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize(
    ("group", "q"), [("C11", 2), ("C15", 2), ("D10", 2), ("D14", 2), ("D6", 4), ("C5", 4)]
)
def test_the_solvers_of_large_bases_agree_with_a_scan(group, q, symmetric):
    solve = SOLVERS[not symmetric]
    problem = Problem(GroupRing(group, field=q), symmetric, None)
    roots = SquareRoots(problem, closed_count(problem))
    assert sorted(map(tuple, np.concatenate(list(roots.batches())).tolist())) == expected(solve, group, q)
    limited = Problem(problem.ring, symmetric, 3)
    for solver in LightOnes(limited, Blocks(problem)), Supports(limited, 3):
        assert sorted(map(tuple, np.concatenate(list(solver.batches())).tolist())) == expected(
            solve, group, q, 3
        )


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize(
    ("group", "q"),
    [
        *((g, 2) for g in ["C24", "C32", "C45", "C48", "C8xC4", "C4xC4xC2"]),
        *((f"D{n}", 2) for n in (18, 20, 24, 28, 32, 40)),
        ("C12", 3),
        ("C10", 5),
        ("D12", 4),
    ],
)
def test_formulas_agree_with_solving(group, q, solve):
    solutions = solve(GroupRing(group, field=q))
    assert solutions.count() == solutions._solver.count()


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize("group", ["C256", "D64", "D128", "C204xC4", "D8xC8", "D60", "D122", "C255"])
def test_large_groups_are_listed_lazily(group, solve):
    solutions = solve(GroupRing(group))
    first = list(itertools.islice(solutions, 1000))
    assert first[0] == 1
    assert len(set(first)) == min(1000, solutions.count() if group == "C255" else 1000)
    assert all(is_solution(u, solve) for u in first[::97])


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize("max_weight", [None, 3, 7])
@pytest.mark.parametrize("group", ["C64", "D64", "D48", "D52", "C8xC8", "D8xC8", "D6xC6"])
def test_samples_are_solutions_and_repeat_with_the_seed(group, max_weight, solve):
    solutions = solve(GroupRing(group), max_weight=max_weight)
    sample = solutions.sample(100, seed=5)
    assert len(sample) == 100
    assert all(is_solution(u, solve) and u.weight <= (max_weight or 64) for u in sample)
    assert solutions.sample(100, seed=6) != sample == solutions.sample(100, seed=5)


@pytest.mark.parametrize(
    ("solve", "group", "q", "max_weight"),
    [
        (symmetric_involutions, "D20", 2, None),
        (orthogonal_elements, "C24", 2, None),
        (orthogonal_elements, "D32", 2, 5),
        (orthogonal_elements, "C19", 2, None),
        (orthogonal_elements, "C18", 3, None),
    ],
)
def test_samples_are_uniform(solve, group, q, max_weight):
    solutions = solve(GroupRing(group, field=q), max_weight=max_weight)
    everything = [u.coefficients.tobytes() for u in solutions]
    tally = Counter(u.coefficients.tobytes() for u in solutions.sample(8 * len(everything), seed=1))
    assert set(tally) <= set(everything)
    assert stats.chisquare([tally[u] for u in everything]).pvalue > 1e-6


def test_refusals():
    with pytest.raises(ValueError, match=r"Cannot count the orthogonal elements of Z2.*too many"):
        orthogonal_elements(GroupRing("D16xC8")).count()
    with pytest.raises(ValueError, match="max_weight"):
        orthogonal_elements(GroupRing("C4"), max_weight=-1)
    with pytest.raises(ValueError, match="weight 0"):
        orthogonal_elements(GroupRing("C4"), max_weight=0).sample(1, seed=0)
    with pytest.raises(ValueError, match="number of samples"):
        orthogonal_elements(GroupRing("C4")).sample(10**12, seed=0)


def test_z2_needs_only_numpy():
    script = (
        "import sys, grouprings as g;"
        "g.orthogonal_elements(g.GroupRing('D24')).sample(3, seed=0)[0].inverse();"
        "assert not {'galois', 'numba', 'scipy', 'qconv'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
