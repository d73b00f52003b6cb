"""Proving distances on one core, beside komm and qldpc.

    python benchmarks/distance_speed.py [--cap 60]

A peer that has no answer at the cap is stopped, and the ratio is then a lower bound.
"""

import argparse

import komm
import numpy as np
import qldpc
from measuring import duration, isolated, print_header, print_row, timed

import qconv
from grouprings import GroupRing


def classical(name):
    recipe = qconv.load_code(name).recipe
    element = GroupRing(recipe.group)(recipe.element)
    return qconv.dual_containing_code(element, blocks=recipe.blocks, rows=recipe.rows)


def ours(name, frames):
    def subject(name, frames):
        return qconv.load_code(name).block(frames).distance if frames else classical(name).free_distance

    subject("small", frames)()
    return timed(subject(name, frames))


def by_komm(taps):
    polynomials = (taps << np.arange(len(taps))[:, None, None]).sum(axis=0)
    return timed(komm.ConvolutionalCode(polynomials.tolist()).free_distance)


def by_qldpc(checks):
    # The X and Z checks are alike, so one basis is enough.
    return timed(lambda: qldpc.codes.CSSCode(checks, checks).get_distance_exact(qldpc.objects.Pauli.X))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=float, default=60, help="seconds for each peer")
    cap = parser.parse_args().cap
    print_header("Job", "Distance", "qconv", "Peak", "Peer", "Ratio")
    for name, frames in [
        ("small", None),
        ("medium", None),
        ("large", None),
        ("small", 6),
        ("medium", 9),
        ("large", 8),
    ]:
        (seconds, found), megabytes = isolated(ours, name, frames)
        if frames:
            block = qconv.load_code(name).block(frames)
            job, peer = f"[[{block.n},{block.k}]] block of `{name}`", "qldpc"
            answer, _ = isolated(by_qldpc, block.x_checks.astype(int), cap=cap)
        else:
            job, peer = f"Free distance of `{name}`", "komm"
            try:
                answer, _ = isolated(by_komm, np.array(classical(name).generator, dtype=int), cap=cap)
            except MemoryError:
                print_row(job, found, duration(seconds), f"{megabytes} MB", "komm: out of memory", "-")
                continue
        assert found.exact
        assert answer is None or answer[1] == found.upper
        theirs = f"no answer in {cap:g} s" if answer is None else duration(answer[0])
        ratio = f"at least {cap / seconds:,.0f}" if answer is None else f"{answer[0] / seconds:,.1f}"
        print_row(job, found.upper, duration(seconds), f"{megabytes} MB", f"{peer}: {theirs}", ratio)


if __name__ == "__main__":
    main()
