"""The paper's LDPC codes of length 816, and one without 4-cycles, under belief propagation.

    python benchmarks/ldpc_comparison.py [PLOT.png]

Words have 10 message frames and go through the binary symmetric channel. Each point ends at 50 failed
words or 1000 words. Everything is seeded.
"""

import sys
import time

from qconv import classical

FRAMES, SHOTS, MAX_ERRORS = 10, 1000, 50
PROBABILITIES = [0.003, 0.01, 0.02, 0.025, 0.04]


def main():
    start = time.process_time()
    found = classical.search_ldpc(seconds=None, seed=0)
    print(f"Found in {time.process_time() - start:.1f} CPU seconds: v = {found.element}\n")
    codes = {f"paper, rate {rate}": classical.ldpc_code(rate) for rate in ("1/4", "1/2", "3/4")}
    codes["searched, rate 3/4"] = found.code

    print("| Code | Check weight | Girth | 4-cycles a frame | Largest overlap |\n|---|---|---|---|---|")
    for name, code in codes.items():
        graph = classical.tanner_graph(code.checks)
        cells = name, graph.check_weight, graph.girth, graph.four_cycles, graph.largest_overlap
        print(f"| {' | '.join(map(str, cells))} |")

    print(f"\n| Code | {' | '.join(f'p = {p}' for p in PROBABILITIES)} |\n|---|{'---|' * len(PROBABILITIES)}")
    curves = {name: [] for name in codes}
    for name, code in codes.items():
        for p in PROBABILITIES:
            decoder = classical.BeliefPropagationDecoder(code, p=p)
            counts = classical.simulate_channel(decoder, p=p, frames=FRAMES, shots=SHOTS, errors=MAX_ERRORS)
            if counts.interrupted:
                return
            curves[name].append(counts)
        print(f"| {name} | {' | '.join(f'{c.errors} of {c.shots}' for c in curves[name])} |", flush=True)
    if sys.argv[1:]:
        classical.plot_error_rates(curves, sys.argv[1])


if __name__ == "__main__":
    main()
