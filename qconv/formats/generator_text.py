"""Text files with one generator a line: Pauli strings, or polynomials in D."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..algebra.fields import Field, Symbols
from ..quantum import paulis
from ..quantum.block import check_block_size
from ..quantum.polynomials import parse_row, split_rows, stack_rows
from .source import TITLE_HINT, Line, Source

# Only the usual names of generators: a line that starts "X_L =" is no stabilizer.
_LABEL = re.compile(r"^\s*[gsmk]_?[\d₀-₉]*\s*[:=]", re.IGNORECASE)
_GF4_MARK = re.compile(r"^\s*GF\(4\)\s*:?", re.IGNORECASE)
# Each line is of the first kind that it fits.
_KINDS = {
    "numbers": re.compile(r'[-+\d\s.,;|"\[\]eE]+'),
    "paulis": re.compile(r'\s*"?[-+]?[IXYZixyz_\s|,;"⊗]+'),
    "polynomials": re.compile(r'[-+*^\d\s,;&|"()\[\]{}Dzwω⁻⁰¹²³⁴-⁹\u0304\u0305]+'),
}


class Generators(NamedTuple):
    """A polynomial matrix, and the line of each of its rows."""

    taps: Symbols
    lines: list[int]


def kind_of_text(source: Source) -> str:
    """One of numbers, paulis, polynomials and gf4. A stray line does not sway it, and so gets the blame."""
    if any(_GF4_MARK.match(line.text) for line in source.lines):
        return "gf4"
    texts = [_LABEL.sub("", line.text) for line in source.lines]
    kinds = [next((kind for kind, form in _KINDS.items() if form.fullmatch(text)), None) for text in texts]
    polynomials = [text for text, kind in zip(texts, kinds, strict=True) if kind == "polynomials"]
    votes = Counter(kinds)
    if votes["paulis"] >= votes["numbers"] + len(polynomials):
        return "paulis"
    if any("w" in text or "ω" in text for text in polynomials):
        return "gf4"
    return "polynomials" if polynomials else "numbers"


def read_paulis(source: Source) -> Generators:
    return _read(source, source.lines, _pauli_row, columns_a_qubit=2)


def read_polynomials(source: Source, field: Field) -> Generators:
    rows = [Line(n, row) for n, text in source.lines for row in split_rows(_GF4_MARK.sub("", text))]
    if not rows:
        raise source.error(source.lines[-1].number, "No generator follows. Is the file cut short?")
    return _read(source, rows, lambda text: parse_row(text, field), 2 if "|" in rows[0].text else 1)


def _read(
    source: Source, lines: Iterable[Line], parse: Callable[[str], Symbols], columns_a_qubit: int
) -> Generators:
    rows: list[Symbols] = []
    numbers, longest = [], 0
    for number, text in lines:
        try:
            row = parse(_LABEL.sub("", text))
        except ValueError as error:
            is_prose = not any(form.fullmatch(_LABEL.sub("", text)) for form in _KINDS.values())
            raise source.error(number, f"{error} {TITLE_HINT}" if is_prose else str(error)) from None
        rows.append(row)
        numbers.append(number)
        longest, n, first_n = max(longest, len(row)), *(r.shape[1] // columns_a_qubit for r in (row, rows[0]))
        with source.at(number):
            if row.shape[1] != rows[0].shape[1]:
                raise ValueError(
                    f"This generator has {n} qubits a frame, but that in line {numbers[0]} has {first_n}. "
                    "Write every frame in full."
                )
            check_block_size(longest * n, len(rows), "A generator spans")
    return Generators(stack_rows(rows), numbers)


def _pauli_row(text: str) -> Symbols:
    text = re.sub(r"\s*⊗\s*", "", text.replace('"', "")).strip().rstrip(" \t,;")
    # Letters that all stand apart are the qubits of a frame, and not frames of one qubit. Wider gaps end one.
    if not re.search(r"\w\w", text) and not re.search(r"^[,;]|[,;]\s*[,;]|\t\t", text):
        if "|" not in text and re.search(r"\w \w", text):
            text = re.sub(r"(?<=\w)(\s\s+|\t)(?=\w)", "|", text)
        text = re.sub(r"[\s,;]", "", text)
    if re.fullmatch(r"[+IXYZixyz_|\s,;]*", text) and re.search("[,;]", text):
        raise ValueError("Write one generator a line, with spaces or bars between its frames, not commas.")
    return paulis.from_text(text)
