"""How soon the search reaches the distances that blind random sampling finds, and how far it then gets.

    python benchmarks/search_quality.py [--seconds 20]

The floors were reached by sampling elements and row orders at random, in C++, in 2 to 4 s each.
"""

import argparse
import time

from measuring import print_header, print_row

import qconv

# Group, blocks, the largest check weight, and the floor.
FLOORS = [
    *[
        ("D8", 4, None, 4),
        ("D12", 4, None, 6),
        ("D16", 4, None, 8),
        ("D20", 4, None, 10),
        ("D24", 4, None, 10),
    ],
    *[("D32", 4, None, 14), ("C16", 4, 12, 6), ("D16", 4, 20, 8), ("C32", 4, 20, 10), ("D32", 4, 28, 12)],
    *[("D12", 6, None, 6), ("D18", 6, None, 8), ("D24", 6, None, 10)],
    *[
        ("D16", 8, None, 6),
        ("D24", 8, None, 8),
        ("D32", 8, None, 10),
        ("D8", 2, None, 6),
        ("D16", 2, None, 10),
    ],
]


def measure(group, blocks, weight, floor, seconds):
    start, reached = time.monotonic(), []

    def watch(best):
        if best.distance.lower >= floor:
            reached.append(time.monotonic() - start)

    best = qconv.find_code(group, blocks=blocks, max_check_weight=weight, seconds=seconds, progress=watch)
    when = f"{reached[0]:.1f} s" if reached else "not reached"
    print_row(group, blocks, weight or "any", floor, when, best.distance.lower, best.code.check_weight)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20, help="for each search")
    seconds = parser.parse_args().seconds
    print_header(
        "Group", "Blocks", "Check weight", "Floor", "Proved after", f"Proved in {seconds:g} s", "Its weight"
    )
    for row in FLOORS:
        measure(*row, seconds)


if __name__ == "__main__":
    main()
