"""Elements of a group ring as people write them."""

import re
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from .rings import Element, GroupRing

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
_RAISED = str.maketrans(_SUPERSCRIPTS, "0123456789-+")
_SIGNS = str.maketrans("−–·⋅×", "--***")
_NUMBER = r"[0-9]{1,100}"
_SUM = rf"\s*[+-]?\s*{_NUMBER}(?:\s*[+-]\s*{_NUMBER})*\s*"
_EXPONENT = rf"\{{{_SUM}\}}|\({_SUM}\)|[+-]?\s*{_NUMBER}"
_MAX_DEPTH = 100


def format_element(element: "Element") -> str:
    labels, values = element.ring.group.labels, element.coefficients
    terms = (
        labels[g] if values[g] == 1 else f"{values[g]}{labels[g] if labels[g] != '1' else ''}"
        for g in element.support
    )
    return " + ".join(terms) or "0"


def parse_element(ring: "GroupRing", text: str) -> "Element":
    reader = _Reader(ring, text)
    element = reader.sum(depth=0)
    if reader.rest:
        reader.refuse("expected + or *")
    return element


class _Reader:
    """sum = [sign] product {sign product};  product = power {[*] power};  power = atom [^ exponent]."""

    def __init__(self, ring: "GroupRing", text: str) -> None:
        self._ring, self._text = ring, text
        plain = re.sub(f"[{_SUPERSCRIPTS}]+", lambda run: f"^{{{run[0].translate(_RAISED)}}}", text)
        self.rest = (
            plain.translate(_SIGNS).replace("**", "^").replace(r"\cdot", "*").strip().strip("$").strip()
        )

    def take(self, pattern: str) -> str:
        if not (match := re.match(pattern, self.rest)):
            return ""
        self.rest = self.rest[match.end() :].lstrip()
        return match[0]

    def refuse(self, cause: str) -> NoReturn:
        place = f"at {self.rest[:12]!r}" if self.rest else "at the end"
        text = self._text if len(self._text) <= 80 else self._text[:77] + "..."
        raise ValueError(f"Cannot read the element {text!r}: {cause} {place}. Write it like '1 + a + a^3'.")

    def sum(self, depth: int) -> "Element":
        if depth > _MAX_DEPTH:
            self.refuse(f"more than {_MAX_DEPTH} nested brackets")
        total, sign = self._ring.zero, self.take("[+-]") or "+"
        while sign:
            term = self.power(depth)
            # A bare number may not follow a factor: a2 is more likely a slip for a^2 than for 2a.
            while self.take(r"\*") or self.rest[:1].isalpha() or self.rest[:1] == "(":
                term *= self.power(depth)
            total = total + term if sign == "+" else total - term
            sign = self.take("[+-]")
        return total

    def power(self, depth: int) -> "Element":
        base = self.atom(depth)
        if not self.take(r"\^"):
            return base
        if not (exponent := self.take(_EXPONENT)):
            self.refuse("expected a whole exponent")
        return base ** sum(map(int, re.findall("[+-]?[0-9]+", "".join(exponent.split()))))

    def atom(self, depth: int) -> "Element":
        if number := self.take(_NUMBER):
            return self._ring(int(number))
        if self.take(r"\("):
            inner = self.sum(depth + 1)
            if not self.take(r"\)"):
                self.refuse("expected )")
            return inner
        group = self._ring.group
        if not (name := self.take(r"[^\W\d_]" if "a" in group.generators else r"[^\W\d_][0-9]*")):
            self.refuse("expected a term")
        if name not in group.generators:
            names = list(group.generators)
            known = ", ".join(names) if "a" in names else f"{names[0]} to {names[-1]}"
            raise ValueError(
                f"Unknown generator {name!r}: {group} has only {known}. Its identity is written 1."
            )
        return self._ring.from_support([group.generators[name]])
