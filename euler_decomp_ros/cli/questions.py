"""euler-decomp solve and euler-decomp lorentz."""

import json
import math
from argparse import Namespace
from dataclasses import asdict, replace
from typing import Any

from ..solver.answers import LORENTZ_FORMS, Answer, Solution, answer_lorentz, answer_rotation
from ..solver.axes import axis_text
from ..solver.chain import Chain
from ..solver.checks import direction, finite_array, parse_numbers, split_list
from ..solver.euclidean import Decomposer
from ..solver.geometry import EUCLIDEAN
from ..solver.lorentz import LorentzDecomposer
from ..solver.quaternion import about, from_rpy
from ..solver.results import Kind
from .convert import convert_log


def run(options: Namespace) -> None:
    """Print the answer to one question."""
    axes, family = _axes(options.axes), _numbers(options, "family")
    decomposer: Any
    scale = math.radians(1) if options.degrees else 1.0
    if options.command == "solve":
        decomposer = Decomposer(axes, options.order)
        if options.file:
            return convert_log(options, decomposer)
        if options.output:
            raise ValueError("--output goes with --file")
        answer = answer_rotation(decomposer, _rotation(options, scale), [t * scale for t in family])
    else:
        tolerances = options.null_tolerance, options.matrix_tolerance
        decomposer = LorentzDecomposer(axes, options.order, *tolerances)
        forms = {name: _numbers(options, name) for name in LORENTZ_FORMS}
        answer = answer_lorentz(decomposer, forms, family)
    if options.degrees:
        answer = replace(
            answer,
            solutions=[_in_degrees(solution) for solution in answer.solutions],
            nearest=[_in_degrees(solution) for solution in answer.nearest],
        )
    unit = "deg" if options.degrees else "rad"
    if options.json:
        used = {"angle_unit": unit, "axes": decomposer.axes.tolist()}
        print(json.dumps(_strict({"success": True, **asdict(answer), **used})))
    else:
        print(_table(answer, decomposer, unit))


def _numbers(options: Namespace, name: str) -> list[float]:
    try:
        return parse_numbers(" ".join(getattr(options, name) or ()))
    except ValueError as error:
        raise ValueError(f"--{name.replace('_', '-')}: {error}") from None


def _axes(words: list[str]) -> Any:
    """A set's name, or a list of axes; loose numbers are taken in threes."""
    if len(words) == 1 and not any(c.isdigit() or c in ",; " for c in words[0].strip()):
        return words[0]
    axes: list[str] = []
    for word in words:
        pieces = split_list(word)
        whole = len(pieces) > 1  # a quoted axis does not run on into the next
        for index, piece in enumerate(pieces):
            open_ended = axes and len(axes[-1].split()) < 3 and not _is_letter(axes[-1])
            if open_ended and not _is_letter(piece) and (index or not whole):
                axes[-1] += f" {piece}"
            else:
                axes.append(piece)
    return axes


def _is_letter(word: str) -> bool:
    return word.lstrip("+-").lower() in ("x", "y", "z")


def _rotation(options: Namespace, scale: float) -> Any:
    def values(name: str, *shape: int) -> Any:
        return finite_array(_numbers(options, name), shape, f"--{name.replace('_', '-')}")

    if bool(options.angles) != bool(options.from_axes):
        raise ValueError("--angles and --from-axes go together")
    if options.angles:
        source = Decomposer(_axes(options.from_axes), options.from_order)
        return source.compose(values("angles", len(source.axes)) * scale)
    if options.matrix:
        return values("matrix", 3, 3)
    if options.axis_angle:
        *axis, angle = values("axis_angle", 4).tolist()
        return about(direction(axis, 3, "--axis-angle").tolist(), angle * scale)
    if options.rpy:
        return from_rpy(values("rpy", 3) * scale)
    if options.vector_parameter:
        return EUCLIDEAN.from_vector_parameter(values("vector_parameter", 3))
    return values("quaternion", 4)


def _in_degrees(solution: Solution) -> Solution:
    pairs = zip(solution.parameters, solution.kinds)
    converted = tuple(math.degrees(p) if kind is Kind.ROTATION else p for p, kind in pairs)
    return replace(solution, parameters=converted)


def _strict(value: Any) -> Any:
    """JSON has no infinity, so a half-turn's τ is the text "inf"."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_strict(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _table(answer: Answer, chain: Chain, unit: str) -> str:
    units = {Kind.ROTATION: unit, Kind.NULL_ROTATION: "(2 tau)"}
    factors = [f"R{k + 1}" for k in range(len(chain.axes))]
    product = " ".join(factors if chain.order == "intrinsic" else reversed(factors))
    share = answer.coverage.replace("_", " ")
    lines = [
        f"{answer.status}: {answer.message}",
        f"{chain.order} order, R = {product}; these axes reach {share} of the group",
    ]
    axes = [f"{k}: {axis_text(axis)}" for k, axis in enumerate(chain.axes, 1)]
    width = max(map(len, axes))
    titled = [(f"solution {k}", s) for k, s in enumerate(answer.solutions, 1)]
    for title, solution in titled + [("nearest", s) for s in answer.nearest]:
        lines += ["", f"{title} (residual {solution.residual:.2g})"]
        lines.append(f"  {'axis':<{width}}  {'kind':<20} {'tau':>16} {'parameter':>16}")
        for axis, kind, tau, parameter in zip(
            axes, solution.kinds, solution.taus, solution.parameters
        ):
            numbers = " ".join(f"{round(n, 13) + 0.0:>16.10g}" for n in (tau, parameter))
            lines.append(
                f"  {axis:<{width}}  {kind.value:<20} {numbers} {units.get(kind, '(rapidity)')}"
            )
    return "\n".join(lines)
