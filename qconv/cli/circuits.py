"""The commands that write and draw circuits."""

from . import circuit_options as shared
from . import options


def circuit(
    code: options.Code,
    output: options.Output,
    kind: shared.Kind = None,
    frames: shared.Frames = None,
    boundary: shared.Boundary = None,
    guard: shared.Guard = None,
    rounds: shared.Rounds = None,
    basis: shared.Basis = None,
    extraction: shared.Extraction = None,
    noise: shared.NoiseName = None,
    p: shared.P = None,
    bias: shared.Bias = None,
    idle_ratio: shared.IdleRatio = None,
    burst_length: shared.BurstLength = None,
    lost_frames: shared.LostFrames = None,
    seed: options.Seed = 0,
) -> None:
    """Write a stim circuit. Without --noise it is noiseless."""
    from ..files import require_writable, write_file
    from ..formats.loading import load_code
    from .codes import note_if_only_a_state

    require_writable(output)
    model = shared.make_noise(
        noise, p, bias=bias, idle_ratio=idle_ratio, burst_length=burst_length, lost_frames=lost_frames
    )
    experiment = shared.make_experiment(
        load_code(code),
        kind,
        noise=noise,
        frames=frames,
        boundary=boundary,
        guard=guard,
        rounds=rounds,
        basis=basis,
        extraction=extraction,
    )
    built = shared.circuit_for_a_file(experiment.circuit(), model, seed=seed)
    write_file(output, f"{built}\n")
    print(
        f"Saved {output}: {experiment.kind}, {experiment.frames} frames, {built.num_qubits} qubits, "
        f"{built.num_detectors} detectors, {built.num_observables} observables."
    )
    if not experiment.logical_qubits:
        note_if_only_a_state(experiment.code)
