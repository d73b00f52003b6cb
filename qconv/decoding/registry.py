"""Decoders by name."""

from .adapters import BpOsdDecoder, TesseractDecoder, has_tesseract
from .interface import Decoder

_DECODERS: dict[str, Decoder] = {
    "qconv": BpOsdDecoder(),
    "bposd": BpOsdDecoder(),
    "tesseract": TesseractDecoder(),
}


def sinter_decoders() -> dict[str, Decoder]:
    """The installed decoders, for ``sinter collect --custom_decoders_module_function qconv:sinter_decoders``."""
    return {name: decoder for name, decoder in _DECODERS.items() if name != "tesseract" or has_tesseract()}


def decoder_named(name: str) -> Decoder:
    if name not in _DECODERS:
        raise ValueError(f"Unknown decoder {name!r}; use one of {', '.join(_DECODERS)}.")
    if name not in sinter_decoders():
        raise ValueError("The tesseract decoder is not installed; run: pip install tesseract-decoder")
    return _DECODERS[name]
