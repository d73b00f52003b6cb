"""A user's file, read once, as numbered lines that can be named in a refusal."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from ..files import decode, read_bytes

TITLE_HINT = "If the line is a title or a header, start it with #."

# A spreadsheet's #N/A or #REF! stands for a lost value and starts no comment.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+!|NAME\?)|(?<!\S)%")
_WHOLE_NUMBER = re.compile(r"[+-]?\d{1,18}(\.\d*)?([eE][+-]?\d{1,2})?", re.ASCII)
_TYPOGRAPHY = str.maketrans("−–“”‘’｜", "--\"\"''|", "\u200b\u200e\u200f\u2060\u00ad")


class Line(NamedTuple):
    number: int
    text: str


class Source:
    """The content of a file."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.data = read_bytes(path)

    @cached_property
    def text(self) -> str:
        # A legacy code page does no harm in a comment; `lines` refuses it anywhere else.
        return decode(self.data, self.path, errors="replace")

    @cached_property
    def lines(self) -> list[Line]:
        """The lines that hold something, without their comments. There is at least one."""
        lines = []
        for number, text in enumerate(self.text.split("\n"), 1):
            if "#" in text or "%" in text:
                text = _COMMENT.split(text, maxsplit=1)[0]
            if not text.isascii():
                if "\ufffd" in text:
                    raise self.error(number, "This is not Unicode text; save the file as UTF-8.")
                text = re.sub(r"[^\S\t]", " ", text.translate(_TYPOGRAPHY))
            # A spreadsheet saves an empty row as its separators, and may announce which it uses.
            if text.strip(' \t\f,;"') and not re.fullmatch(r'"?sep=.?"?', text.strip()):
                lines.append(Line(number, text.rstrip()))
        if not lines:
            raise ValueError(f"{self.path} is empty, or holds only comments.")
        return lines

    def error(self, number: int, message: str) -> ValueError:
        return ValueError(f"{self.path}, line {number}: {message}")

    @contextmanager
    def at(self, number: int | None = None) -> Iterator[None]:
        """Name the file, and the line if there is one, in any refusal from within."""
        try:
            yield
        except ValueError as error:
            if number is None:
                raise ValueError(f"{self.path}: {error}") from None
            raise self.error(number, str(error)) from None

    def integers(self, line: Line) -> list[int]:
        """The whole numbers of a line that has blanks between them."""
        try:
            return [whole_number(word) for word in line.text.split()]
        except ValueError as error:
            raise self.error(line.number, str(error)) from None


@lru_cache(maxsize=1 << 15)
def whole_number(word: str) -> int:
    """Also ``1.0`` and ``1.000e+00``, as numpy and MATLAB write them."""
    if not _WHOLE_NUMBER.fullmatch(word):
        raise ValueError(f"Cannot read {shortened(word)!r} as a whole number. {TITLE_HINT}")
    if not float(word).is_integer() or abs(float(word)) > 1 << 53:
        raise ValueError(f"{shortened(word)} is no whole number, or is far too large.")
    return int(float(word))


def shortened(text: str) -> str:
    return text if len(text) <= 30 else text[:27] + "..."
