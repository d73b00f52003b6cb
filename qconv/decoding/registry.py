"""Decoders by name."""

from .adapters import BpOsdDecoder, TesseractDecoder, has_tesseract, require_tesseract
from .default import SearchDecoder
from .interface import Decoder
from .viterbi import ViterbiDecoder

_DECODERS: dict[str, Decoder] = {
    "qconv": SearchDecoder(),
    "viterbi": ViterbiDecoder(),
    "ml": ViterbiDecoder(degenerate=True),
    "bposd": BpOsdDecoder(),
    "tesseract": TesseractDecoder(),
}


def sinter_decoders() -> dict[str, Decoder]:
    """The installed decoders, for sinter's ``--custom_decoders_module_function qconv:sinter_decoders``."""
    return {name: decoder for name, decoder in _DECODERS.items() if name != "tesseract" or has_tesseract()}


def decoder_named(name: str | Decoder) -> Decoder:
    """A decoder stands for itself."""
    if isinstance(name, Decoder):
        return name
    if name not in _DECODERS:
        raise ValueError(f"Unknown decoder {name!r}; use one of {', '.join(_DECODERS)}.")
    if name == "tesseract":
        require_tesseract()
    return _DECODERS[name]
