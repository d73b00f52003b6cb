"""What CODE means: a catalogue name or a file."""

import os
from pathlib import Path

from ..quantum.code import QuantumConvolutionalCode
from ..search.catalog import catalog, with_known_rings
from .code_file import read_code_file


def load_code(source: str | os.PathLike[str]) -> QuantumConvolutionalCode:
    """The code of a catalogue name or of a file. A name comes first; write ``./small`` for such a file."""
    if isinstance(source, str) and source in catalog():
        return catalog()[source].code()
    path = Path(source)
    if not path.exists():
        raise ValueError(f"{source} is neither a file nor a catalogue name; `qconv catalog` lists the names.")
    return with_known_rings(read_code_file(path))
