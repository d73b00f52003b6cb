"""What a simulation counted, and the rates that follow."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import sinter

from ..algebra.gf2 import Bits, Indices
from ..decoding.interface import Decoded
from ..statistics import Rate, binomial_rate, clustered_rate, rate_per_piece

UNITS = ("block", "frame", "round", "logical-qubit")


@dataclass(frozen=True)
class Result:
    """The counts of one experiment under one noise and one decoder.

    Attributes:
        metadata: The code, the experiment, the noise and the seed, as in the CSV file.
        decoder: Its name.
        shots: How many were decoded.
        errors: The shots in which some logical qubit failed, or which the decoder could not explain.
        seconds: The time spent on sampling and decoding, added over the workers.
        counts: ``fallbacks`` and ``unexplained`` count shots. ``failed_qubits`` and ``failed_frames`` are
            added over the shots, and so are their squares, in ``..._squared``.
        task_id: sinter's ``strong_id``. Rows that share it belong together.
    """

    metadata: Mapping[str, Any]
    decoder: str
    shots: int = 0
    errors: int = 0
    seconds: float = field(default=0.0, compare=False)
    counts: Mapping[str, int] = field(default_factory=dict)
    task_id: str = ""

    def rate(self, per: str = "block") -> Rate:
        """The failure rate with its 95% interval.

        Args:
            per: ``"block"``: the share of shots with any failure. ``"logical-qubit"``: the share of logical
                qubits that fail. ``"frame"``: the share of frames in which one does. These are counted.
                ``"round"`` is derived: the block's rate, shared out over independent rounds.
        """
        require_unit(per)
        block = binomial_rate(self.errors, self.shots)
        if per == "block":
            return block
        size, count = {
            "frame": ("frames", "failed_frames"),
            "round": ("rounds", None),
            "logical-qubit": ("logical_qubits", "failed_qubits"),
        }[per]
        if size not in self.metadata or (count and self.errors and count not in self.counts):
            raise ValueError(f"These results hold no counts for each {per}; ask for the rate per block.")
        if count is None:
            return rate_per_piece(block, self.metadata[size])
        total, squares = self.counts.get(count, 0), self.counts.get(f"{count}_squared", 0)
        return clustered_rate(total, squares, self.shots, self.metadata[size])

    def __add__(self, other: "Result") -> "Result":
        counts = Counter(self.counts)
        counts.update(other.counts)
        sums = {name: getattr(self, name) + getattr(other, name) for name in ("shots", "errors", "seconds")}
        return replace(self, **sums, counts=dict(counts))

    def to_sinter(self) -> sinter.TaskStats:
        return sinter.TaskStats(
            strong_id=self.task_id,
            decoder=self.decoder,
            json_metadata=dict(self.metadata),
            shots=self.shots,
            errors=self.errors,
            seconds=self.seconds,
            custom_counts=Counter(self.counts),
        )


def require_unit(per: str) -> None:
    if per not in UNITS:
        raise ValueError(f"Unknown unit {per!r}; give rates per {', '.join(UNITS[:-1])} or {UNITS[-1]}.")


def owners_of(metadata: Mapping[str, Any], observables: int) -> dict[str, Indices]:
    """The logical qubit and the frame of each of an experiment's observables."""
    qubits = np.arange(observables) * metadata["logical_qubits"] // observables
    return {
        "failed_qubits": qubits,
        "failed_frames": qubits * metadata["frames"] // metadata["logical_qubits"],
    }


def tally(blank: Result, decoded: Decoded, actual: Bits, owners: Mapping[str, Indices]) -> Result:
    """``actual`` holds the packed observable flips."""
    wrong = decoded.observables ^ actual
    is_wrong = wrong.any(axis=1)
    shots, observables = np.nonzero(np.unpackbits(wrong[is_wrong], axis=1, bitorder="little"))
    counts = {"fallbacks": int(decoded.fallback.sum()), "unexplained": int(decoded.failed.sum())}
    for name, owner in owners.items():
        # Owners rise with the observables, so a shot's repeats of one lie side by side.
        is_new = np.diff(shots, prepend=-1) | np.diff(owner[observables], prepend=-1)
        each = np.bincount(shots[is_new != 0])
        counts |= {name: int(each.sum()), f"{name}_squared": int(each @ each)}
    return replace(blank, shots=len(actual), errors=int((is_wrong | decoded.failed).sum()), counts=counts)


def without_repeats(results: Iterable[Result]) -> list[Result]:
    """One result for each task. Runs with a seed hold the same shots, so of those only the longest counts."""
    totals: dict[object, Result] = {}
    for index, result in enumerate(results):
        if (known := totals.get(key := result.task_id or index)) is None:
            totals[key] = result
        else:
            totals[key] = (
                max(known, result, key=lambda r: r.shots) if "seed" in known.metadata else known + result
            )
    return list(totals.values())


def pooled(results: Iterable[Result]) -> list[Result]:
    """Results that differ in their seed alone are independent samples of one rate, and are added up."""
    groups: dict[str, Result] = {}
    for result in without_repeats(results):
        metadata = {key: value for key, value in result.metadata.items() if key != "seed"}
        key = repr((result.decoder, sorted(metadata.items()), "seed" in result.metadata or result.task_id))
        groups[key] = groups[key] + result if key in groups else replace(result, metadata=metadata)
    return list(groups.values())
