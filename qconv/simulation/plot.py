"""Error rates against the strength of the noise."""

import itertools
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ..decoding.registry import spelled
from ..figures import new_figure, save_figure
from ..statistics import Rate, rate_per_piece
from .results import Result, pooled, require_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# These follow from the other keys, or change along a curve.
_UNNAMED = ("p", "unencoded", "seed", "logical_qubits", "circuit")
_MARKERS = "osD^Pv<>X*"
# Up to so many strengths each get a tick of their own.
_MOST_LABELLED = 6


def plot_rates(
    results: Iterable[Result], path: str | os.PathLike[str] | None = None, *, per: str = "logical-qubit"
) -> "Figure":
    """One curve for each setting, with 95% intervals, beside as many unencoded qubits.

    Where no error was seen, an arrow marks the upper limit. Runs with different seeds are added up.

    Args:
        path: Where to save it; the suffix gives the format, such as png, pdf or svg.
        per: As for `Result.rate`.
    """
    require_unit(per)
    curves: dict[str, list[Result]] = {}
    for result in pooled(results):
        if not isinstance(result.metadata.get("p"), int | float):
            raise ValueError('A result has no "p" in its metadata to plot it against.')
        if result.shots and result.metadata["p"] > 0:
            curves.setdefault(repr((_setting(result), _circuit(result))), []).append(result)
    if not curves:
        raise ValueError("There is nothing to plot: no result has shots at a p above 0.")
    figure = new_figure(6.4, 4.4)
    axes = figure.add_subplot(xscale="log", yscale="log")
    strengths = sorted({result.metadata["p"] for curve in curves.values() for result in curve})
    axes.set_xlim(strengths[0] / 1.15, strengths[-1] * 1.15)
    if len(strengths) <= _MOST_LABELLED and all(b > a * 1.2 for a, b in itertools.pairwise(strengths)):
        axes.set_xticks(strengths, [f"{p:.3g}" for p in strengths])
        axes.set_xticks([], minor=True)
    shared, labels = describe([curve[0] for curve in curves.values()])
    baselines: dict[str, dict[float, float]] = {}
    for index, (curve, label) in enumerate(zip(curves.values(), labels, strict=True)):
        curve.sort(key=lambda result: result.metadata["p"])
        _draw_curve(axes, curve, per, label, index)
        baselines[label] = {r.metadata["p"]: bare for r in curve if (bare := unencoded_rate(r, per))}
    _draw_baselines(axes, baselines)
    axes.set(xlabel="physical error rate p", ylabel=f"failure rate per {per.replace('-', ' ')}")
    axes.set_title(shared, fontsize="medium", wrap=True)
    axes.grid(which="both", alpha=0.25, linewidth=0.5)
    axes.legend(fontsize="small")
    if path is not None:
        save_figure(figure, path)
    return figure


def unencoded_rate(result: Result, per: str) -> float | None:
    """The same rate for as many bare qubits as the experiment has logical ones."""
    facts = result.metadata
    if "unencoded" not in facts:
        return None
    qubits = facts["logical_qubits"]
    if per == "logical-qubit" or (facts["noise"] in ("burst", "frame-loss") and qubits > 1):
        # Where bare qubits fail together, only the rate of one follows from its own.
        return facts["unencoded"] if per == "logical-qubit" else None
    rate = 1 - (1 - facts["unencoded"]) ** (qubits / facts["frames"] if per == "frame" else qubits)
    return rate_per_piece(Rate(rate, rate, rate), facts["rounds"] if per == "round" else 1).value


def describe(results: list[Result]) -> tuple[str, list[str]]:
    """In words: what the results' settings have in common, and what is special to each."""
    settings = [_setting(result) for result in results]
    shared = {k: v for k, v in settings[0].items() if k != "code" and all(s.get(k) == v for s in settings)}
    labels = [_words({k: v for k, v in setting.items() if k not in shared}) for setting in settings]
    return _words(shared), [
        f"{label} ({_circuit(result)})"
        if any(
            other == label and _circuit(r) != _circuit(result)
            for other, r in zip(labels, results, strict=True)
        )
        else label
        for label, result in zip(labels, results, strict=True)
    ]


def _circuit(result: Result) -> str:
    """Tells apart two codes of one name."""
    return str(result.metadata.get("circuit", ""))[:6]


def _setting(result: Result) -> dict[str, Any]:
    facts = {key: value for key, value in sorted(result.metadata.items()) if key not in _UNNAMED}
    options = facts.pop("decoder_options", {})
    first: dict[str, Any] = {
        key: facts.pop(key) for key in ("code", "experiment", "noise", "frames") if key in facts
    }
    return {**first, **facts, "decoder": spelled(result.decoder, options)}


def _words(setting: Mapping[str, Any]) -> str:
    forms = {"code": "{}", "experiment": "{}", "boundary": "{}", "noise": "{} noise", "frames": "{} frames"}
    forms |= {"rounds": "{} rounds", "extraction": "{} ancillas"}
    words = (
        forms.get(key, key.replace("_", " ") + " {}").format("unnamed" if value is None else value)
        for key, value in setting.items()
        if (key, value) != ("rounds", 1)
    )
    return ", ".join(words) or "results"


def _draw_curve(axes: "Axes", curve: list[Result], per: str, label: str, index: int) -> None:
    points, colour = [(result.metadata["p"], result.rate(per)) for result in curve], f"C{index % 10}"
    seen = [(p, rate) for p, rate in points if rate.value]
    axes.errorbar(
        [p for p, _ in seen],
        [rate.value for _, rate in seen],
        [[rate.value - rate.low for _, rate in seen], [rate.high - rate.value for _, rate in seen]],
        color=colour, marker=_MARKERS[index % len(_MARKERS)], markersize=4, capsize=2, linewidth=1.2,
        label=label.replace("$", r"\$"),
    )  # fmt: skip
    for p, rate in points:
        if not rate.value:
            axes.errorbar(p, rate.high, 0.45 * rate.high, uplims=True, color=colour, marker="_", linewidth=1)


def _draw_baselines(axes: "Axes", baselines: Mapping[str, dict[float, float]]) -> None:
    merged = {p: rate for points in baselines.values() for p, rate in points.items()}
    alike = all(merged[p] == rate for points in baselines.values() for p, rate in points.items())
    lines = (
        [("0.3", merged)]
        if alike
        else [(f"C{i % 10}", points) for i, points in enumerate(baselines.values())]
    )
    for colour, points in lines:
        if points:
            axes.plot(*zip(*sorted(points.items()), strict=True), "--", color=colour, linewidth=1, marker=".")
    if merged:
        axes.plot([], [], "--", color="0.3", linewidth=1, label="unencoded")
