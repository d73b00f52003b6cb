"""Text files of messages and received words. Unlike matrices they can be long, with erasures or reals."""

import math
import re
from pathlib import Path

import numpy as np

from ..algebra.fields import Field
from ..classical.encoding import ERASED
from ..formats.source import Source, shortened, whole_number
from ..formats.stored_matrix import symbol


def read_frames(
    path: Path, width: int, field: Field, *, erasures: bool = False, soft: bool = False
) -> np.ndarray:
    """An array ``(frames, width)``. A line holds one frame or several; bits need no spaces between them."""
    if soft and field.order != 2:
        raise ValueError(
            f"--soft is for binary codes, not {field}. In Python, Viterbi takes soft symbols too."
        )
    source, entries = Source(path), list[float]()
    for number, text in source.lines if source.text.strip() else []:
        with source.at(number):
            words = re.split(r"\s*[,;|]\s*|\s+", text.strip(" \t,;"))
            if field.order == 2 and not soft and re.fullmatch("[01?]+", "".join(words)) and all(words):
                words = list("".join(words))
            if len(words) % width:
                raise ValueError(f"It has {len(words)} symbols, but a frame has {width}.")
            entries += [_ratio(word) if soft else _symbol(word, field, erasures) for word in words]
    return np.array(entries, dtype=float if soft else np.int64).reshape(-1, width)


def _symbol(word: str, field: Field, erasures: bool) -> int:
    if word == "?" and erasures:
        return ERASED
    if word.startswith("-"):
        raise ValueError(
            f"Symbols run from 0 to {field.order - 1}; write ? for an erased one, not {shortened(word)}."
        )
    return symbol(whole_number(word), field)


def _ratio(word: str) -> float:
    try:
        ratio = 0.0 if word == "?" else float(word)
    except ValueError:
        ratio = math.nan
    if math.isnan(ratio):
        raise ValueError(f"Cannot read {shortened(word)!r} as a log-likelihood ratio; write a number or ?.")
    return ratio
