"""Every decoder that needs only a stim error model, on small and awkward models."""

import pickle
import subprocess
import sys
import tracemalloc
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
import sinter
import stim
from oracles import all_vectors

import qconv

DECODERS = list(qconv.sinter_decoders())


def decode(decoder, text, *lit):
    dem = stim.DetectorErrorModel(text)
    events = np.packbits(np.isin([range(dem.num_detectors)], lit), axis=1, bitorder="little")
    return qconv.sinter_decoders()[decoder].compile_decoder_for_dem(dem=dem).decode(events)


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize(
    ("text", "lit", "flipped"),
    [
        ("error(0.1) D0 D1 D2 L0", (0, 1, 2), 1),
        ("error(0.1) D0 D1 ^ D1 D2 L0", (0, 2), 1),
        ("error(0.3) D0 L0\nerror(0.01) D0", (0,), 1),
        ("error(0.01) D0\nerror(0.3) D0 L0", (0,), 1),
        ("error(0.1) L0", (), 0),
        ("error(0.1) L0\nerror(0.1) D0 L1", (0,), 2),
        ("repeat 3 {\nerror(0.1) D0 D1\nshift_detectors 1\n}\nerror(0.1) D0 L0", (1,), 1),
        ("error(0) D0\nerror(0.001) D0 L0", (0,), 1),
        ("error(0.1) D3 D70 L0\ndetector D200", (3, 70), 1),
        ("error(0.9) D0 L0\nerror(0.2) D0", (0,), 1),
        ("error(1) L0\nerror(0.2) D0", (0,), 1),
        ("error(0.1) D0 D1 L0\nerror(0.1) D0\nerror(0.1) D1", (0, 1), 1),
        # Two likely faults beat one unlikely one.
        ("error(0.001) D0 D1 L0\nerror(0.1) D0\nerror(0.1) D1", (0, 1), 0),
        ("error(0.1) D0 L130\nerror(0.1) D1 L64", (0, 1), 2**130 + 2**64),
    ],
)
def test_awkward_models(decoder, text, lit, flipped):
    decoded = decode(decoder, text, *lit)
    assert int.from_bytes(decoded.observables[0].tobytes(), "little") == flipped
    assert not decoded.failed[0]


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize(
    "text",
    ["error(0.1) D0 D1 L0", "error(0.1) D1 L0", "error(0) D0 L0", "error(0.1) D0 D1\nerror(0.1) D1 D2"],
)
def test_a_syndrome_that_no_faults_explain_is_flagged(decoder, text):
    assert decode(decoder, text, 0).failed[0]


@pytest.mark.parametrize("name", DECODERS)
def test_pickles_and_takes_an_empty_batch(name):
    decoder = pickle.loads(pickle.dumps(qconv.sinter_decoders()[name]))
    assert isinstance(decoder, sinter.Decoder)
    compiled = decoder.compile_decoder_for_dem(dem=stim.DetectorErrorModel("error(0.1) D9 L8"))
    empty = np.zeros((0, 2), dtype=np.uint8)
    assert compiled.decode_shots_bit_packed(bit_packed_detection_event_data=empty).shape == (0, 2)
    with pytest.raises(ValueError, match="bit_packed=True"):
        compiled.decode(np.zeros((1, 10), dtype=bool))


def random_model(seed):
    """Its text, and for each syndrome the probability of each effect: of its likeliest set, and of all."""
    random = np.random.default_rng(seed)
    flips, p = (random.random((11, 8)) < 0.35).astype(int), random.uniform(0.01, 0.3, 11).round(4)
    names = [f"D{d}" for d in range(6)] + ["L0", "L1"]
    lines = [f"error({q}) " + " ".join(np.compress(row, names)) for q, row in zip(p, flips, strict=True)]
    # Faults with one effect are one fault to a decoder.
    merged = defaultdict(float)
    for q, row in zip(p, flips, strict=True):
        merged[tuple(row)] += q - 2 * q * merged[tuple(row)]
    flips, p = np.array(list(merged)), np.array(list(merged.values()))
    likeliest, total = np.zeros((2, 64, 4))
    for faults in all_vectors(len(p)):
        effect, syndrome = divmod(int(faults @ flips % 2 @ 2 ** np.arange(8)), 64)
        chance = np.where(faults, p, 1 - p).prod()
        likeliest[syndrome, effect] = max(likeliest[syndrome, effect], chance)
        total[syndrome, effect] += chance
    return (
        stim.DetectorErrorModel("\n".join([*lines, "detector D5", "logical_observable L1"])),
        likeliest,
        total,
    )


@pytest.mark.parametrize("seed", range(25))
def test_agree_with_brute_force(seed):
    dem, likeliest, total = random_model(seed)
    chosen = {}
    for name in ("viterbi", "ml", "qconv"):
        compiled = qconv.sinter_decoders()[name].compile_decoder_for_dem(dem=dem)
        decoded = compiled.decode(np.arange(64, dtype=np.uint8)[:, None])
        assert np.array_equal(decoded.failed, ~total.any(axis=1)), name
        chosen[name] = np.arange(64), decoded.observables[:, 0]
    assert likeliest[chosen["viterbi"]] == pytest.approx(likeliest.max(axis=1))
    assert total[chosen["ml"]] == pytest.approx(total.max(axis=1))
    # The default rounds its weights.
    assert likeliest[chosen["qconv"]] == pytest.approx(likeliest.max(axis=1), rel=0.05)


def dem_of(name, noise, p, **options):
    circuit = qconv.Noise(noise, p).apply(qconv.Experiment(qconv.load_code(name), **options).circuit())
    return circuit, circuit.detector_error_model(approximate_disjoint_errors=True)


def test_a_wide_trellis_is_refused_with_its_width():
    with pytest.raises(ValueError, match=r"trellis is \d\d bits wide"):
        qconv.ViterbiDecoder().compile_decoder_for_dem(dem=dem_of("large", "bitflip", 0.01, frames=8)[1])


@pytest.mark.parametrize(("window", "step"), [(10_000, None), (70, 13), (101, 7)])
def test_odd_windows_answer_as_no_windows_do(window, step):
    circuit, dem = dem_of("light", "bitflip", 0.0005, frames=37, boundary="terminated", basis="Z")
    events = circuit.compile_detector_sampler(seed=1).sample(300, bit_packed=True)
    whole, windowed = (
        qconv.SearchDecoder(**options).compile_decoder_for_dem(dem=dem).decode(events).observables
        for options in ({"window": dem.num_detectors}, {"window": window, "step": step})
    )
    assert whole.any()
    assert (whole != windowed).any(axis=1).sum() <= 1


def test_a_window_shorter_than_a_fault_is_refused():
    dem = dem_of("light", "bitflip", 0.01, frames=30)[1]
    with pytest.raises(ValueError, match="window must be at least"):
        qconv.SearchDecoder(window=4).compile_decoder_for_dem(dem=dem)


def test_fallbacks_are_counted_and_explain_their_shots():
    circuit, dem = dem_of("large", "bitflip", 0.05, frames=8, basis="Z")
    compiled = qconv.SearchDecoder(beam_width=1).compile_decoder_for_dem(dem=dem)
    decoded = compiled.decode(circuit.compile_detector_sampler(seed=1).sample(20, bit_packed=True))
    assert (compiled.shots, compiled.failures) == (20, 0)
    assert compiled.fallbacks == decoded.fallback.sum() > 0


def test_memory_is_flat_over_a_thousand_batches():
    circuit, dem = dem_of("small", "depolarizing", 0.01, frames=6)
    compiled, sampler = (
        qconv.SearchDecoder().compile_decoder_for_dem(dem=dem),
        circuit.compile_detector_sampler(),
    )
    compiled.decode(sampler.sample(1000, bit_packed=True))
    tracemalloc.start()
    for _ in range(1000):
        compiled.decode(sampler.sample(20, bit_packed=True))
    grown = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert grown < 200_000


def test_sinter_collect_finds_the_decoders(tmp_path):
    dem_of("small", "bitflip", 0.01, frames=6)[0].to_file(tmp_path / "small.stim")
    line = (
        "collect --circuits small.stim --decoders qconv bposd --max_shots 2000 --processes 1 --quiet "
        "--custom_decoders_module_function qconv:sinter_decoders --save_resume_filepath out.csv"
    )
    subprocess.run([Path(sys.executable).with_name("sinter"), *line.split()], cwd=tmp_path, check=True)
    stats = sinter.read_stats_from_csv_files(tmp_path / "out.csv")
    assert sorted(row.decoder for row in stats) == ["bposd", "qconv"]
    assert all(row.shots == 2000 and 0 < row.errors < 200 for row in stats)
