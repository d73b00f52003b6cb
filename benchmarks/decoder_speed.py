"""The default decoder beside Tesseract and BP+OSD, on one core and the same shots.

    python benchmarks/decoder_speed.py [--seconds 40] [FILE.stim ...]

Tesseract is called directly, with det_beam=10 and pqlimit=100000, and decodes as many shots as it can in
the time. The others decode the same shots. qconv is timed on a longer sample that starts with them.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import stim
from measuring import duration, isolated, print_header, print_row, timed
from tesseract_decoder import tesseract

import qconv

SHOTS = 100_000


def workload(name, frames, noise, p, kind="channel", **options):
    experiment = qconv.Experiment(qconv.load_code(name), kind, frames=frames, **options)
    return qconv.Noise(noise, p).apply(experiment.circuit())


def memory(name, frames, p, *, all_detectors=False):
    """Three rounds without idle noise; by default with the detectors of the watched basis alone."""
    experiment = qconv.Experiment(qconv.load_code(name), "memory", frames=frames, rounds=3)
    circuit = qconv.Noise("circuit", p, idle_ratio=0).apply(experiment.circuit()).flattened()
    watched = {index for _, round, index in circuit.get_detector_coordinates().values() if round == 0}
    kept = stim.Circuit()
    for line in circuit:
        if all_detectors or line.name != "DETECTOR" or line.gate_args_copy()[2] in watched:
            kept.append(line)
    return kept


def workloads():
    yield "`medium`, 9 frames, bit flips 0.01", workload("medium", 9, "bitflip", 0.01, basis="Z")
    yield "`large`, 8 frames, bit flips 0.01", workload("large", 8, "bitflip", 0.01, basis="Z")
    yield "`small`, 6 frames, 3 rounds 0.001, Z detectors", memory("small", 6, 0.001)
    yield "`medium`, 9 frames, 3 rounds 0.0001, Z detectors", memory("medium", 9, 0.0001)
    yield "`small`, 6 frames, 3 rounds 0.001, all detectors", memory("small", 6, 0.001, all_detectors=True)
    yield "`medium`, 9 frames, depolarizing 0.03", workload("medium", 9, "depolarizing", 0.03)
    yield "`light`, 10 frames, depolarizing 0.02", workload("light", 10, "depolarizing", 0.02)
    yield "`fgg-gf4-2`, 30 frames, depolarizing 0.03", workload("fgg-gf4-2", 30, "depolarizing", 0.03)


def run_ours(model, events):
    """Set-up seconds, seconds a shot, and what was decoded."""
    set_up, decoder = timed(lambda: qconv.SearchDecoder().compile_decoder_for_dem(dem=model))
    set_up += timed(lambda: decoder.decode(events[:100]))[0]
    seconds, decoded = timed(lambda: decoder.decode(events))
    return set_up, seconds / len(events), decoded


def run_tesseract(model, events, seconds):
    decoder = tesseract.TesseractConfig(dem=model, det_beam=10, pqlimit=100_000).compile_decoder()
    unpacked = np.unpackbits(events, axis=1, count=model.num_detectors, bitorder="little") > 0
    start, flips = time.process_time(), []
    while len(flips) < len(events) and time.process_time() - start < seconds:
        flips += list(decoder.decode_batch(unpacked[len(flips) : len(flips) + 10]))
    return (time.process_time() - start) / len(flips), np.packbits(flips, axis=1, bitorder="little")


def compare(title, circuit, seconds):
    model = circuit.detector_error_model()
    sampler = circuit.compile_detector_sampler(seed=1)
    events, truth = sampler.sample(SHOTS, separate_observables=True, bit_packed=True)

    def errors(flips):
        return np.count_nonzero((flips != truth[: len(flips)]).any(axis=1))

    # Fills the cache of compiled kernels, so that set-up is that of any later run.
    run_ours(model, events[:1000])
    (set_up, ours, decoded), megabytes = isolated(run_ours, model, events)
    theirs, flips = run_tesseract(model, events, seconds)
    shots, bposd = len(flips), qconv.BpOsdDecoder().compile_decoder_for_dem(dem=model)
    bposd_seconds, by_bposd = timed(lambda: bposd.decode(events[:shots]))
    print_row(
        title,
        f"{shots:,}",
        f"{errors(decoded.observables[:shots])}; {duration(ours)}",
        f"{errors(flips)}; {duration(theirs)}",
        f"{errors(by_bposd.observables)}; {duration(bposd_seconds / shots)}",
        f"{theirs / ours:,.0f}",
        f"{errors(decoded.observables)} ({decoded.fallback.sum()})",
        f"{set_up:.1f} s; {megabytes} MB",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("circuits", nargs="*", type=Path, help="noisy stim files, in place of the usual ones")
    parser.add_argument("--seconds", type=float, default=40, help="Tesseract's time for each workload")
    options = parser.parse_args()
    print_header(
        "Workload",
        "Shots",
        "qconv: errors; time a shot",
        "Tesseract",
        "BP+OSD",
        "Times Tesseract's speed",
        f"qconv's errors (fallbacks) in {SHOTS:,}",
        "Set-up; peak",
    )
    given = [(path.stem, stim.Circuit.from_file(path)) for path in options.circuits]
    for title, circuit in given or workloads():
        compare(title, circuit, options.seconds)


if __name__ == "__main__":
    main()
