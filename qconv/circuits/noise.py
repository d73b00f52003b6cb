"""Noise models, applied to a finished noiseless circuit."""

from dataclasses import dataclass

import stim

# An experiment marks where its qubits cross the channel with the identity gate `I[channel]`.
CHANNEL_TAG = "channel"
_CHANNELS = {"bitflip": "X_ERROR", "depolarizing": "DEPOLARIZE1"}
_LARGEST_P = {"bitflip": 1.0, "depolarizing": 0.75, "circuit": 0.5}


@dataclass(frozen=True)
class Noise:
    """A noise model and its strength."""

    name: str
    p: float

    def __post_init__(self) -> None:
        if self.name not in _LARGEST_P:
            raise ValueError(f"Unknown noise {self.name!r}; use one of {', '.join(_LARGEST_P)}.")
        if not 0 <= self.p <= _LARGEST_P[self.name]:
            raise ValueError(
                f"p must be from 0 to {_LARGEST_P[self.name]} for {self.name} noise, not {self.p}."
            )

    def apply(self, circuit: stim.Circuit) -> stim.Circuit:
        """A noisy copy of the circuit."""
        noisy = stim.Circuit()
        for instruction in circuit.flattened():
            if instruction.tag == CHANNEL_TAG:
                noisy.append(_CHANNELS[self.name], instruction.targets_copy(), self.p)
            else:
                noisy.append(instruction)
        return noisy
