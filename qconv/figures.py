"""Making and saving figures without pyplot, which would need a display and keep global state."""

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING

from .files import require_writable, write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("png", "pdf", "svg", "eps", "jpg")


def new_figure(width: float, height: float) -> "Figure":
    """A notebook shows it inline."""
    from matplotlib.figure import Figure

    class InlineFigure(Figure):
        def _repr_png_(self) -> bytes:
            return _rendered(self, "png", dpi=100)

    return InlineFigure(figsize=(width, height), layout="constrained")


def require_picture_path(path: str | os.PathLike[str]) -> None:
    require_writable(path)
    if Path(path).suffix[1:].lower() not in _FORMATS:
        raise ValueError(f"{path} must end in one of {', '.join('.' + name for name in _FORMATS)}.")


def save_figure(figure: "Figure", path: str | os.PathLike[str]) -> None:
    require_picture_path(path)
    write_file(path, _rendered(figure, Path(path).suffix[1:].lower(), dpi=200))


def _rendered(figure: "Figure", format: str, dpi: int) -> bytes:
    figure.savefig(buffer := io.BytesIO(), format=format, dpi=dpi)
    return buffer.getvalue()
