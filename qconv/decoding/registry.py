"""Decoders by name."""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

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


def decoder_named(text: str | Decoder) -> Decoder:
    """A name, with any options after colons, like ``bposd:order=10``. A decoder stands for itself."""
    if isinstance(text, Decoder):
        return text
    name, *settings = (part.strip() for part in str(text).split(":"))
    if name not in _DECODERS:
        raise ValueError(f"Unknown decoder {name!r}; use one of {', '.join(_DECODERS)}.")
    if name == "tesseract":
        require_tesseract()
    known, options = asdict(_DECODERS[name]), {}
    for option, _, value in (setting.partition("=") for setting in settings):
        if option not in known:
            raise ValueError(f"The decoder {name} has no option {option!r}; it has {', '.join(known)}.")
        try:
            options[option] = json.loads(value)
        except ValueError:
            options[option] = None
        if not isinstance(options[option], int | float):
            raise ValueError(f"The option {option} needs a number, like {name}:{option}=1, not {value!r}.")
    return replace(_DECODERS[name], **options)


def name_of(decoder: Decoder) -> str:
    names = [name for name, default in _DECODERS.items() if default == decoder]
    names += [name for name, default in _DECODERS.items() if type(default) is type(decoder)]
    return names[0] if names else type(decoder).__name__


def spelled(name: str, options: Mapping[str, Any]) -> str:
    """What `decoder_named` takes: the name, and the options that differ from its defaults."""
    defaults = asdict(_DECODERS[name]) if name in _DECODERS else {}
    return name + "".join(f":{key}={value}" for key, value in options.items() if value != defaults.get(key))
