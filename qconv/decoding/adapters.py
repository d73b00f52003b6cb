"""Other people's decoders behind the same interface."""

import importlib.util
from dataclasses import dataclass

import numpy as np
import stim
from scipy import sparse

from ..algebra import gf2
from ..algebra.gf2 import Bits
from ..circuits.error_model import ErrorModel
from .interface import Decoder, Solver, require_at_least, shot_by_shot


@dataclass(frozen=True, kw_only=True)
class BpOsdDecoder(Decoder):
    """Min-sum belief propagation and ordered statistics (combination sweep), from the ``ldpc`` package.

    The defaults suit heavy checks with many 4-cycles, where the usual settings err several times as often.
    """

    scaling: float = 0.3
    iterations: int = 10
    order: int = 100

    def __post_init__(self) -> None:
        if not 0 < self.scaling <= 1:
            raise ValueError(f"scaling must be above 0 and at most 1, not {self.scaling}.")
        require_at_least(1, iterations=self.iterations)
        require_at_least(0, order=self.order)

    def _solver(self, model: ErrorModel) -> Solver:
        import ldpc

        if not model.num_faults:
            return shot_by_shot(model, np.zeros_like)
        rank = gf2.rank(model.detectors.toarray())
        flipped = np.flatnonzero(np.diff(model.detectors.tocsc().indptr))
        decoder = ldpc.BpOsdDecoder(
            sparse.csr_matrix(model.detectors[:, flipped].T),
            error_channel=model.probabilities.tolist(),
            bp_method="minimum_sum",
            ms_scaling_factor=float(self.scaling),
            max_iter=int(self.iterations),
            osd_method="osd_cs",
            # A higher order than the number of free columns corrupts ldpc's memory.
            osd_order=int(min(self.order, model.num_faults - rank)),
        )
        return shot_by_shot(model, lambda syndrome: decoder.decode(syndrome[flipped]).astype(np.uint8))


@dataclass(frozen=True, kw_only=True)
class TesseractDecoder(Decoder):
    """The search decoder of the ``tesseract-decoder`` package, which the extra ``tesseract`` installs."""

    det_beam: int = 10
    pqlimit: int = 100_000

    def __post_init__(self) -> None:
        require_at_least(0, det_beam=self.det_beam)
        require_at_least(1, pqlimit=self.pqlimit)

    def _solver(self, model: ErrorModel) -> Solver:
        if not has_tesseract():
            raise ValueError("The tesseract decoder is not installed; run: pip install tesseract-decoder")
        from tesseract_decoder import tesseract

        # Of faults with the same detectors only the likeliest can be in a likeliest set. Tesseract is given
        # those alone, or it would merge them and number the faults differently.
        likeliest: dict[str, int] = {}
        for fault in np.argsort(-model.probabilities, kind="stable"):
            row = model.detectors.indices[model.detectors.indptr[fault] : model.detectors.indptr[fault + 1]]
            likeliest.setdefault(" ".join(f"D{d}" for d in row), fault)
        chosen = sorted(likeliest.items(), key=lambda item: item[1])
        lines = [f"error({float(model.probabilities[fault])!r}) {targets}" for targets, fault in chosen]
        lines += [f"detector D{d}" for d in range(model.num_detectors)]
        decoder = tesseract.TesseractConfig(
            dem=stim.DetectorErrorModel("\n".join(lines)), det_beam=self.det_beam, pqlimit=self.pqlimit
        ).compile_decoder()
        numbers = np.array([fault for _, fault in chosen], dtype=np.int64)

        def find_faults(syndrome: Bits) -> Bits:
            faults = np.zeros(model.num_faults, dtype=np.uint8)
            faults[numbers[decoder.decode_to_errors(syndrome.astype(bool))]] = 1
            return faults

        return shot_by_shot(model, find_faults)


def has_tesseract() -> bool:
    return importlib.util.find_spec("tesseract_decoder") is not None
