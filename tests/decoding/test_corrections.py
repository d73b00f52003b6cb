"""What the decoders correct on real codes."""

import itertools

import numpy as np
import pytest
import stim
from oracles import FIVE, anticommuting, bits_of, code_of, pauli, placed, rank

import qconv


def compiled_for(circuit, decoder="qconv"):
    dem = circuit.detector_error_model(approximate_disjoint_errors=True)
    return qconv.sinter_decoders()[decoder].compile_decoder_for_dem(dem=dem)


def failures(circuit, decoder, shots):
    events, flips = qconv.detector_sampler(circuit, seed=5).sample(
        shots, separate_observables=True, bit_packed=True
    )
    return int((compiled_for(circuit, decoder).decode(events).observables != flips).any(axis=1).sum())


def noisy(name, noise, p, *arguments, **options):
    return qconv.Noise(noise, p).apply(
        qconv.Experiment(qconv.load_code(name), *arguments, **options).circuit()
    )


@pytest.mark.parametrize(
    ("name", "frames", "weight", "samples"),
    [("small", 6, 1, None), ("light", 8, 2, None), ("medium", 9, 3, 30_000), ("large", 8, 5, 3000)],
)
def test_every_error_below_half_the_distance_is_corrected(name, frames, weight, samples):
    circuit = noisy(name, "bitflip", 0.01, frames=frames, basis="Z")
    dem = circuit.detector_error_model()
    assert dem.num_errors == circuit.num_qubits
    random, errors = np.random.default_rng(0), []
    for size in range(1, weight + 1):
        supports = (
            itertools.combinations(range(dem.num_errors), size)
            if samples is None
            else (random.choice(dem.num_errors, size, replace=False) for _ in range(samples))
        )
        errors += [np.bincount(support, minlength=dem.num_errors) > 0 for support in supports]
    events, flips, _ = dem.compile_sampler().sample(
        len(errors), bit_packed=True, recorded_errors_to_replay=np.array(errors)
    )
    assert np.array_equal(compiled_for(circuit).decode(events).observables, flips)


def test_the_default_is_as_good_as_the_exact_decoder_on_a_ring():
    circuit = noisy("small", "bitflip", 0.02, frames=6, basis="Z")
    exact = failures(circuit, "viterbi", 3000)
    assert exact > 100
    assert abs(failures(circuit, "qconv", 3000) - exact) < 3 * np.sqrt(exact)


def test_maximum_likelihood_is_no_worse_than_the_likeliest_error():
    circuit = noisy("fgg-gf4-1", "depolarizing", 0.1, frames=4)
    exact = failures(circuit, "viterbi", 4000)
    assert failures(circuit, "ml", 4000) < exact + 2 * np.sqrt(exact)


def test_the_correlation_of_x_and_z_is_used():
    """Decoding the two types apart is decoding bit flips at 2p/3, twice."""
    apart = failures(noisy("medium", "bitflip", 0.02, frames=9, basis="Z"), "qconv", 2000)
    assert failures(noisy("medium", "depolarizing", 0.03, frames=9), "qconv", 2000) < apart


@pytest.mark.parametrize("decoder", ["qconv", "viterbi", "ml", "bposd"])
def test_one_syndrome_gives_a_pauli_correction(decoder):
    block = code_of(FIVE).block(1)
    direct = qconv.BlockDecoder(block, decoder=decoder)
    for error in stim.PauliString.iter_all(5, max_weight=1):
        assert np.array_equal(direct.syndrome(error), anticommuting(block.checks, bits_of(error)).ravel())
        correction = direct.decode(direct.syndrome(error))
        assert np.array_equal(direct.syndrome(correction), direct.syndrome(error))
        assert correction == error or decoder == "bposd"


@pytest.mark.parametrize("seed", range(20))
def test_a_pure_erasure_is_solved_exactly(seed):
    block, random = qconv.load_code("medium").block(9), np.random.default_rng(seed)
    erased = random.choice(block.n, 10 + seed, replace=False)
    on_erased = np.tile(np.isin(np.arange(block.n), erased), 2)
    error = random.integers(0, 2, 2 * block.n) * on_erased
    direct = qconv.BlockDecoder(block)
    left = bits_of(direct.decode(direct.syndrome(pauli(error)), erased=erased)) ^ error
    assert not left[~on_erased].any()
    assert not anticommuting(block.checks, left).any()
    # With independent columns, the erased qubits hold just one error of each syndrome.
    assert not left.any() or rank(block.checks[:, on_erased].T) < on_erased.sum()


def test_heralds_change_the_priors_shot_by_shot():
    """Each erased qubit errs with probability 3/4, which unheralded would be hopeless."""
    assert failures(noisy("medium", "erasure", 0.08, frames=9), "qconv", 1000) < 20
    assert failures(noisy("medium", "depolarizing", 0.06, frames=9), "qconv", 100) > 30


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"syndrome": [0, 1]}, "must have 4 bits"), ({"syndrome": [0, 1, 2, 0]}, "only 0 and 1"),
     ({"syndrome": [0] * 4, "erased": [5]}, "from 0 to 4")],
)  # fmt: skip
def test_bad_syndromes(arguments, message):
    with pytest.raises(ValueError, match=message):
        qconv.BlockDecoder(code_of(FIVE).block(1)).decode(**arguments)


def stream_syndromes(code, errors):
    """From errors (frames, 2n): with frame t, the generators that start at t - memory; then the tail."""
    padded = np.pad(errors, [(code.memory, code.memory), (0, 0)])
    whole = placed(padded, 0, len(padded))
    return np.array(
        [
            [
                not placed(generator, start, len(padded)).commutes(whole)
                for generator in code.checks.swapaxes(0, 1)
            ]
            for start in range(len(errors) + code.memory)
        ]
    )


def run_stream(decoder, code, errors, erased=None):
    syndromes = stream_syndromes(code, errors)
    pushed = [
        decoder.push(syndromes[t], erased=None if erased is None else erased[t]) for t in range(len(errors))
    ]
    assert [correction is None for correction in pushed] == [t < decoder.delay for t in range(len(errors))]
    return np.vstack([*pushed[decoder.delay :], decoder.finish(syndromes[len(errors) :])])


@pytest.mark.parametrize("name", ["light", "medium", "fgg-gf4-2"])
@pytest.mark.parametrize("frames", [1, 3, 41])
def test_a_stream_commits_each_frame_after_a_fixed_delay(name, frames):
    code, random = qconv.load_code(name), np.random.default_rng(frames)
    decoder = qconv.StreamDecoder(code)
    for _ in range(2):
        errors = np.zeros((frames, 2, code.n), dtype=np.uint8)
        for frame in range(0, frames, 5):
            errors[frame, :, random.integers(code.n)] = divmod(random.integers(1, 4), 2)
        errors = errors.reshape(frames, -1)
        assert np.array_equal(run_stream(decoder, code, errors), errors)
    assert decoder.failures == 0


def test_a_stream_recovers_lost_frames():
    code, random = qconv.load_code("light"), np.random.default_rng(0)
    erased = np.outer(np.arange(30) % 4 == 1, np.ones(code.n, dtype=np.uint8))
    errors = (random.integers(0, 2, (30, 2 * code.n)) * np.tile(erased, 2)).astype(np.uint8)
    assert np.array_equal(run_stream(qconv.StreamDecoder(code), code, errors, erased), errors)


def test_many_streams_at_once_decode_as_each_alone():
    code = qconv.load_code("small")
    errors = (np.random.default_rng(0).random((5, 20, 2 * code.n)) < 0.02).astype(np.uint8)
    syndromes = np.array([stream_syndromes(code, one) for one in errors])
    decoder = qconv.StreamDecoder(code)
    pushed = [decoder.push(syndromes[:, t]) for t in range(20)][decoder.delay :]
    together = np.hstack([np.stack(pushed, axis=1), decoder.finish(syndromes[:, 20:])])
    assert np.array_equal(together, [run_stream(decoder, code, one) for one in errors])


@pytest.mark.parametrize(("name", "frames", "p"), [("medium", 50, 0.19), ("fgg-binary-3", 200, 0.25)])
def test_erasures_that_outlast_a_window_are_solved_exactly(name, frames, p):
    block, random = qconv.load_code(name).block(frames), np.random.default_rng(0)
    decoder = qconv.BlockDecoder(block)
    for _ in range(60):
        erased = random.random(block.n) < p
        syndrome = decoder.syndrome(pauli(random.integers(0, 2, 2 * block.n) * np.tile(erased, 2)))
        correction = decoder.decode(syndrome, erased=np.flatnonzero(erased))
        assert erased[correction.pauli_indices()].all()
        assert np.array_equal(decoder.syndrome(correction), syndrome)


def test_a_long_stream_of_erasures_is_corrected():
    experiment = qconv.Experiment(qconv.load_code("large"), "stream", frames=50)
    [result] = qconv.simulate(experiment, qconv.Noise("erasure", 0.17), shots=300, workers=1)
    assert result.errors == result.counts["fallbacks"] == 0
