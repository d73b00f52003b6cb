"""Slow, plain versions of the algebra, which share no code with the package."""

import itertools
from functools import cache

import numpy as np

from qconv.classical import ConvolutionalCode, Field, UnitScheme


@cache
def tables(field):
    """The addition and multiplication tables, by schoolbook arithmetic on polynomials."""
    p, m, q = field.characteristic, field.degree, field.order
    places = p ** np.arange(m)
    digits = np.arange(q)[:, None] // places % p
    products = np.zeros((q, q, 2 * m - 1), dtype=int)
    for i, j in itertools.product(range(m), repeat=2):
        products[:, :, i + j] += np.outer(digits[:, i], digits[:, j])
    for top in range(2 * m - 2, m - 1, -1):
        products[:, :, top - m : top] -= products[:, :, top, None] * (field.modulus // places % p)
    return (digits[:, None] + digits) % p @ places, products[:, :, :m] % p @ places


def matmul(a, b, field):
    a, b = np.array(a, dtype=int), np.array(b, dtype=int)
    if field.degree == 1:
        return (a.astype(float) @ b).astype(int) % field.order
    add, times = tables(field)
    total = np.zeros((*a.shape[:-1], b.shape[1]), dtype=int)
    for i in range(len(b)):
        total = add[total, times[a[..., i, None], b[i]]]
    return total


def product(a, b, field):
    """Of two polynomial matrices."""
    total = np.zeros((len(a) + len(b) - 1, a.shape[1], b.shape[2]), dtype=int)
    for i, coefficient in enumerate(b):
        total[i : i + len(a)] = tables(field)[0][total[i : i + len(a)], matmul(a, coefficient, field)]
    return total


def is_identity(matrix):
    return np.array_equal(matrix[0], np.eye(matrix.shape[1])) and not matrix[1:].any()


def minors(matrix, field):
    """All largest minors of a polynomial matrix, by Laplace's expansion."""
    add, times = tables(field)

    def determinant(row, columns):
        if not columns:
            return np.ones((1, 1, 1), dtype=int)
        total = 0
        for i, column in enumerate(columns):
            rest = determinant(row + 1, columns[:i] + columns[i + 1 :])
            term = product(matrix[:, row, column].reshape(-1, 1, 1), rest, field)
            total = add[total, times[term, field.characteristic - 1 if i % 2 else 1]]
        return total

    _, k, n = matrix.shape
    return [np.trim_zeros(determinant(0, c).ravel(), "b") for c in itertools.combinations(range(n), k)]


def gcd(polynomials, field):
    """Monic, by Euclid's algorithm; empty if all are zero."""
    add, times = tables(field)
    a = np.zeros(0, dtype=int)
    for b in polynomials:
        while len(b):
            b = times[b, np.argmax(times[b[-1]] == 1)]
            while len(a) >= len(b):
                multiple = times[b, times[a[-1], field.characteristic - 1]]
                a = np.trim_zeros(add[a, np.pad(multiple, (len(a) - len(b), 0))], "b")
            a, b = b, a
    return a


def all_words(code, frames, *, ring=False):
    """Every message ``(count, frames, k)`` and its word, terminated or wrapped onto a ring."""
    q, (length, k, n) = code.field_order, code.coefficients.shape
    messages = (np.arange(q ** (frames * k))[:, None] // q ** np.arange(frames * k) % q).reshape(
        -1, frames, k
    )
    words = np.zeros((len(messages), frames if ring else frames + length - 1, n), dtype=int)
    for t, delay in itertools.product(range(frames), range(length)):
        at = (t + delay) % words.shape[1]
        term = matmul(messages[:, t], code.coefficients[delay], code.field)
        words[:, at] = tables(code.field)[0][words[:, at], term]
    return messages, words


def is_word(code, word):
    """Whether appending the word to G(z) leaves its rank at k. For small codes."""
    stacked = np.zeros((max(len(word), len(code.coefficients)), code.k + 1, code.n), dtype=int)
    stacked[: len(code.coefficients), :-1], stacked[: len(word), -1] = code.coefficients, word
    return not any(map(len, minors(stacked, code.field)))


def meets_checks(code, word):
    return not product(word[:, None], code.checks[::-1].transpose(0, 2, 1), code.field).any()


def with_errors(word, counts, field, rng):
    """The word with exactly ``counts[t]`` wrong symbols in frame t."""
    hit = rng.random(word.shape).argsort(axis=1) < np.reshape(counts, (-1, 1))
    return tables(field)[0][word, hit * rng.integers(1, field.order, word.shape)]


def random_unit(n, q, rng):
    """A row permutation of a product of two triangular matrices."""
    lower = np.tril(rng.integers(q, size=(n, n)), -1) + np.eye(n, dtype=int)
    upper = np.triu(rng.integers(q, size=(n, n)), 1) + np.diag(rng.integers(1, q, n))
    return UnitScheme(rng.permutation(matmul(lower, upper, Field.of(q))), field=q)


def random_code(q, n, k, memory, rng):
    """With a third of its coefficients forced to zero, so that it is often catastrophic or not minimal."""
    while True:
        g = rng.integers(q, size=(memory + 1, k, n)) * (rng.random((memory + 1, k, n)) < 0.67)
        if any(map(len, minors(g, Field.of(q)))):
            return ConvolutionalCode(g, field=q)
