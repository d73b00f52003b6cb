"""What the benchmarks share: Markdown tables, timing, and runs in a process of their own."""

import multiprocessing
import resource
import time


def print_header(*titles):
    print()
    print_row(*titles)
    print("|---" * len(titles) + "|", flush=True)


def print_row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def timed(function, *, runs=1):
    """The least CPU time of some runs, and the function's result."""
    times = []
    for _ in range(runs):
        start = time.process_time()
        result = function()
        times.append(time.process_time() - start)
    return min(times), result


def duration(seconds):
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{float(f'{seconds * scale:.3g}'):g} {unit}"


def isolated(function, *arguments, cap=None):
    """A function's result and peak memory in MB. With ``cap``, None and None once it has run that long."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        # A first, empty job does the imports, so that the cap leaves them out.
        pool.apply(time.time)
        try:
            return pool.apply_async(_with_memory, (function, arguments)).get(cap)
        except multiprocessing.TimeoutError:
            return None, None


def _with_memory(function, arguments):
    return function(*arguments), peak_megabytes()


def peak_megabytes():
    try:
        # On Linux, getrusage would count what the parent held before this process began.
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) // 1024
    except FileNotFoundError:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 20
