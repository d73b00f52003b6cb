"""Long classical codes: building them, and algebraic decoding, beside galois doing the nearest job.

    python benchmarks/classical_speed.py

Times are the best of three runs in CPU seconds, so that compiling is left out.
"""

from functools import partial

import galois
import measuring
import numba
import numpy as np

from qconv import classical

FRAMES = 2000
timed = partial(measuring.timed, runs=3)


def row(job, ours, peer, theirs):
    print(f"| {job} | {ours:.2g} s | {peer} | {theirs:.3g} s | {theirs / ours:.3g} |", flush=True)


def build(rate):
    code = classical.ldpc_code(rate)
    return code.generator, code.control_matrix, code.right_inverse


def damaged(word, t, field, rng):
    """With exactly t errors in every frame."""
    hit = rng.random(word.shape).argsort(axis=1) < t
    return field.add(word, hit * rng.integers(1, field.order, word.shape))


def compare_decoders(rate, t, rng):
    code, decoder = classical.design_code(rate, errors=t)
    message = code.field.random((FRAMES, code.k), rng)
    received = damaged(code.encode(message), t, code.field, rng)
    ours, decoded = timed(lambda: decoder.decode(received))
    block = galois.ReedSolomon(code.n, code.k, field=type(code.generator))
    words = block.field(damaged(np.array(block.encode(message), dtype=int), t, code.field, rng))
    theirs, again = timed(lambda: block.decode(words))
    assert np.array_equal(decoded, message)
    assert np.array_equal(again, message)
    job = f"Decode {FRAMES:,} frames of ({code.n}, {code.k}) over {code.field}, {t} errors in each"
    row(job, ours, "its Reed-Solomon decoder", theirs)


def main():
    numba.set_num_threads(1)  # The idle threads of galois would count against it on a busy machine.
    print("| Job | qconv | Job of galois | galois | Ratio |\n|---|---|---|---|---|")
    unit = classical.ldpc_code().unit.matrix()
    inverting, _ = timed(lambda: np.linalg.inv(unit))
    for rate in "1/4", "1/2", "3/4":
        ours, _ = timed(lambda rate=rate: build(rate))
        row(f"Length 816, rate {rate}: U, G, H and K from the element", ours, "inverting U", inverting)
    for rate, t in ("7/11", 2), ("3/4", 32):
        compare_decoders(rate, t, np.random.default_rng(0))


if __name__ == "__main__":
    main()
