import itertools
import pickle

import numpy as np
import pytest
from small_groups import A4, Q8

from grouprings import GroupRing

RINGS = [("C1", 2), ("C7", 2), ("D8", 2), ("C4xD6", 2), (Q8, 2), ("D6", 3), (A4, 5), ("C5", 227), ("D6", 4)]


def samples(ring, count):
    rows = np.random.default_rng(0).integers(ring.field_order, size=(count, ring.group.order))
    return [ring.from_coefficients(row) for row in rows]


def plain_product(u, v):
    """The sum of u_g v_h gh, term by term."""
    q, total = u.ring.field_order, [0] * u.ring.group.order
    gf4 = [[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]]
    for (g, x), (h, y) in itertools.product(*(enumerate(w.coefficients.tolist()) for w in (u, v))):
        gh = u.ring.group.table[g, h]
        total[gh] = total[gh] ^ gf4[x][y] if q == 4 else (total[gh] + x * y) % q
    return total


@pytest.mark.parametrize(("group", "q"), RINGS, ids=str)
def test_arithmetic(group, q):
    ring = GroupRing(group, field=q)
    for u, v, w in itertools.permutations(samples(ring, 3)):
        assert (u * v).coefficients.tolist() == plain_product(u, v)
        assert u * (v + w) == u * v + u * w
        assert (u - v + v, 1 - u + u, -u + u) == (u, ring.one, ring.zero)
        assert (u * v).T == v.T * u.T
        assert (u**0, u**5) == (ring.one, u * u * u * u * u)
        assert np.array_equal(u.T.integer_matrix(), u.integer_matrix().T)
        if q != 4:
            product = u.integer_matrix().astype(int) @ v.integer_matrix() % q
            assert np.array_equal((u * v).integer_matrix(), product)


@pytest.mark.parametrize(("group", "q"), [("C6", 2), ("D6", 2), ("C3", 3), ("C2", 5), ("C2", 4)])
def test_exactly_the_units_have_an_inverse(group, q):
    ring = GroupRing(group, field=q)
    elements = [ring.from_coefficients(row) for row in itertools.product(range(q), repeat=ring.group.order)]
    for u in elements:
        inverses = [v for v in elements if plain_product(u, v) == ring.one.coefficients.tolist()]
        assert u.is_unit == bool(inverses)
        if inverses:
            assert [u.inverse()] == [u**-1] == inverses
        else:
            with pytest.raises(ValueError, match="has no inverse"):
                u.inverse()


@pytest.mark.parametrize(
    ("group", "text", "rows"),
    [
        ("C4", "a + a^2 + a^3", "0111 1011 1101 1110"),
        (
            "C8",
            "(a + a^4 + a^7)^2",
            "10100010 01010001 10101000 01010100 00101010 00010101 10001010 01000101",
        ),
        ("D8", "1 + b + ba", "10001100 01001001 00100011 00010110 11001000 10010100 00110010 01100001"),
    ],
)
def test_the_matrices_that_the_paper_prints(group, text, rows):
    matrix = GroupRing(group)(text).matrix()
    assert type(matrix).order == 2
    assert matrix.tolist() == [list(map(int, row)) for row in rows.split()]


def test_the_dihedral_element_of_the_paper_is_a_unit_but_not_orthogonal():
    u = GroupRing("D8")("1 + b + ba")
    assert (u.is_unit, u.is_orthogonal, u.weight) == (True, False, 3)
    assert str(u * u.T) == str(u**2) == "1 + a + a^3"


@pytest.mark.parametrize(
    ("text", "support"),
    {
        "1 + b + ba^2": (0, 16, 18),
        "b*a**2": (18,),
        "a²": (2,),
        "a^{15}": (15,),
        "a^-1": (15,),
        "a⁻¹²": (4,),
        "a^{16-3}": (13,),
        "ab": (31,),
        r"$b \cdot a^2$": (18,),
        "(1 + a)(1 − a)": (0, 2),
        "(ba)^2 + a^16": (),
        "3a + a^2b": (1, 30),
        "0": (),
    }.items(),
)
def test_reading(text, support):
    assert GroupRing("D32")(text).support == support


@pytest.mark.parametrize(("group", "q"), RINGS, ids=str)
def test_an_element_survives_printing_and_pickling(group, q):
    ring = GroupRing(group, field=q)
    for u in [ring.zero, ring.one, *samples(ring, 5)]:
        assert {ring(str(u)), pickle.loads(pickle.dumps(u))} == {u}


def test_printing():
    assert str(GroupRing("D8")("a^2b + b + 1")) == "1 + b + ba^2"
    assert repr(GroupRing("C3", field=5)("-1 + 7a")) == "GroupRing('C3', field=5)('4 + 2a')"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 + b", "Unknown generator 'b': C8 has only a"),
        ("e + a", "identity is written 1"),
        ("", "expected a term"),
        ("1 +", "expected a term at the end"),
        ("a2", "expected . or . at '2'"),
        ("a^", "whole exponent"),
        ("a^1.5", "at '.5'"),
        ("(1 + a", r"expected \)"),
        ("(" * 500 + "a", "nested brackets"),
        ("(1 + a)^-1", "no inverse"),
        ("__import__('os')", "expected a term"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_text(text, cause):
    with pytest.raises(ValueError, match=cause):
        GroupRing("C8")(text)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: GroupRing("C4", field=6), "prime power"),
        (lambda: GroupRing("C4")("a") + GroupRing("C4", field=3)("a"), "Use one ring"),
        (lambda: GroupRing("C4").from_support([4]), "from 0 to 3"),
        (lambda: GroupRing("C4").from_support([1, 1]), "listed twice"),
        (lambda: GroupRing("C2").from_coefficients([1, 2]), "each from 0 to 1"),
        (lambda: GroupRing("C2", field=4)("4a"), "not in GF.4."),
        (lambda: GroupRing("C4")("a") ** 0.5, "whole number"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
