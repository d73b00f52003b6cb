"""Viterbi decoding of the binary (133,171) code, against komm and the PyPI package viterbi.

    python benchmarks/viterbi_speed.py

Each decoder gets the same noisy words in the form it prefers: qconv and komm a batch, viterbi lists.
Times are the best of three runs in CPU seconds, without set-up. Exits with 1 if a ratio is below 10.
"""

import sys

import komm
import numpy as np
import viterbi
from measuring import timed

from qconv.classical import ConvolutionalCode, ViterbiDecoder

TARGET = 10
SIGMA = 0.6  # Of the Gaussian noise on +1 and -1: hard decisions flip 4.8% of the bits.
WORKLOADS = [(1, 100_000), (200, 1000), (2000, 100)]  # Words, and message bits in each.


def contenders(code, received, bits, kind):
    ours = ViterbiDecoder(code)
    ours.decode(received[0])  # Loads or compiles the kernels.
    flat = received.reshape(len(received), -1)
    # komm reads the lowest bit of a tap as z^0, so 133 and 171 are written backwards.
    terminated = komm.TerminatedConvolutionalCode(komm.ConvolutionalCode([[0o155, 0o117]]), bits)
    theirs = komm.ViterbiDecoder(terminated, input_type=kind)
    found = {"qconv": lambda: ours.decode_batch(received), "komm": lambda: theirs.decode(flat)}
    if kind == "hard":
        codec, lists = viterbi.Viterbi(7, [0o133, 0o171]), flat.tolist()
        found["viterbi"] = lambda: [codec.decode(word)[:bits] for word in lists]
    return found


def main():
    code, rng = ConvolutionalCode.from_octal("133, 171", first="msb"), np.random.default_rng(0)
    print("| Input | Words x bits | qconv, Mbit/s | komm | viterbi | Ratio to the faster | Wrong bits |")
    print("|---|---|---|---|---|---|---|")
    ratios = []
    for kind in ("hard", "soft"):
        for words, bits in WORKLOADS:
            messages = rng.integers(2, size=(words, bits))
            signal = 1.0 - 2 * np.array([code.encode(message) for message in messages])
            signal += SIGMA * rng.standard_normal(signal.shape)
            received = (signal < 0).astype(int) if kind == "hard" else 2 * signal / SIGMA**2
            speeds, wrong = {}, []
            for name, decode in contenders(code, received, bits, kind).items():
                seconds, decoded = timed(decode, runs=3)
                speeds[name] = messages.size / seconds / 1e6
                wrong.append(str(np.count_nonzero(np.reshape(decoded, messages.shape) != messages)))
            ratios.append(speeds["qconv"] / max(speeds["komm"], speeds.get("viterbi", 0)))
            cells = [
                f"{speeds[name]:.3g}" if name in speeds else "-" for name in ("qconv", "komm", "viterbi")
            ]
            row = [kind, f"{words} x {bits}", *cells, f"{ratios[-1]:.1f}", " / ".join(wrong)]
            print(f"| {' | '.join(row)} |", flush=True)
    return min(ratios) < TARGET


if __name__ == "__main__":
    sys.exit(main())
