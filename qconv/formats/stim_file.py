"""Circuits in stim's text form."""

import os
import re

import stim

from .source import TITLE_HINT, Source

MAX_NESTING = 100


def read_circuit(path: str | os.PathLike[str]) -> stim.Circuit:
    """The circuit in a file. stim's own reader takes neither other encodings nor names a bad line."""
    source, depth = Source(path), 0
    # A tag may hold a #, so the lines are taken whole.
    whole = source.text.replace("\xa0", " ").split("\n")
    lines = [(number, whole[number - 1]) for number, _ in source.lines]
    for number, text in source.lines:
        depth += text.count("{") - text.count("}")
        if depth > MAX_NESTING:
            raise source.error(number, f"Loops are nested deeper than the limit of {MAX_NESTING}.")
    try:
        return stim.Circuit("\n".join(text for _, text in lines) + "\n")
    except (ValueError, IndexError) as error:
        for number, text in lines:
            try:
                stim.Circuit(re.sub(r"^\s*}", "", text) + "\n" + "}" * text.partition("#")[0].count("{"))
            except (ValueError, IndexError) as own:
                hint = f" {TITLE_HINT}" if "Gate not found" in str(own) else ""
                raise source.error(number, f"{_first_line(own)}{hint}") from None
        raise source.error(lines[-1][0], _first_line(error)) from None


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0].rstrip(".") + "."
