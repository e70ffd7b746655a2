"""euler-decomp track: a recording through the node's own pipeline."""

import csv
import sys
import time
from argparse import Namespace
from array import array
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TextIO

from ..gimbal.config import Config
from ..gimbal.pipeline import Pipeline
from ..gimbal.tracking.tracker import Command
from . import plots
from .output_files import refuse_overwriting, replacing
from .recordings import open_recording
from .recordings.recording import Recording
from .rig_options import load_config
from .summary import Summary


def run(options: Namespace) -> None:
    """Write the commands and the plot, and print the summary."""
    piped = options.output == Path("-")
    outputs = [None if piped else options.output, options.plot]
    refuse_overwriting(outputs, [options.file, options.config, options.urdf])
    plots.check_possible(options.plot)
    config = load_config(options)
    # The default topic is no choice of the user's, so it does not pick among a bag's topics.
    settings = {**config.values, "input.topic": config.given.get("input.topic", "")}
    with ExitStack() as stack:
        recording = stack.enter_context(open_recording(options.file, options, settings))
        table = sys.stdout if piped else None
        picture = stack.enter_context(replacing(options.plot)) if options.plot else None
        if options.output and not piped:
            temporary = stack.enter_context(replacing(options.output))
            table = stack.enter_context(open(temporary, "w", encoding="utf-8", newline=""))
        history = array("d") if picture else None
        summary, notes = _track(recording, config, table, history)
        if not summary.count:
            raise ValueError(
                "; ".join([f"{options.file}: no usable samples", *recording.rejections()])
            )
        if picture and history:
            plots.save(plots.track_figure(config.rig, history), picture, options.plot)
    lines = [*recording.notes, *notes, *summary.lines()]
    lines.append(f"rows rejected: {recording.rejected.total()}")
    lines += [f"  {line}" for line in recording.rejections()]
    if not options.output:
        lines.append("give --output OUT.csv to keep the commands")
    print(*lines, sep="\n", file=sys.stderr if piped else sys.stdout)


def _track(
    recording: Recording, config: Config, table: TextIO | None, history: "array[float] | None"
) -> tuple[Summary, list[str]]:
    pipeline = Pipeline(config, recording.clock)
    summary = Summary(config.rig.joints, config["initial_positions"])
    if table:
        names = ["time", *map(_as_text, config.rig.joints), "error", "gimbal_lock"]
        csv.writer(table, lineterminator="\n").writerow(names)
    row = "%s" + ",%r" * (len(config.rig.joints) + 1) + ",%d\n"
    progress_due, elapsed = time.monotonic() + 1.0, 0.0
    for stamp, command in _commands(recording, pipeline, config["input.timeout"]):
        summary.add(command, pipeline.step)
        if table:
            table.write(
                row % (_seconds(stamp), *command.positions, command.error, command.gimbal_lock)
            )
        if history is not None:
            elapsed += pipeline.step
            history.extend((elapsed, *command.positions, command.error, command.gimbal_lock))
        if not summary.count % 4096 and time.monotonic() > progress_due:
            live = sys.stderr.isatty()
            progress_due = time.monotonic() + (0.2 if live else 3.0)
            text = f"{recording.progress():.0%} read, {summary.count} commands"
            print(text, end="\r" if live else "\n", file=sys.stderr, flush=True)
    notes = []
    if pipeline.clock.jumps:
        notes.append(
            f"time jumps: {pipeline.clock.jumps} (backward, or over input.timeout); "
            "each counts as one ordinary step"
        )
    return summary, notes


def _commands(
    recording: Recording, pipeline: Pipeline, timeout: float
) -> Iterator[tuple[int, Command]]:
    """One command a sample, or with output.rate one a tick of the recording's time."""
    if not pipeline.rate:
        for stamp, reading in recording:
            if command := pipeline.accept(reading, stamp):
                yield stamp, command
        return
    period, fresh_for = round(1e9 / pipeline.rate), round(min(timeout, 3600) * 1e9)
    tick = last = None

    def ticks_until(end: int) -> Iterator[tuple[int, Command]]:
        nonlocal tick
        while tick is not None and tick <= end and (command := pipeline.tick(tick)):
            yield tick, command
            tick += period

    for stamp, reading in recording:
        if last is not None:  # while the input is stale the node only repeats itself
            yield from ticks_until(min(stamp - 1, last + fresh_for))
        if last is None or not last <= stamp <= last + fresh_for:
            tick = stamp
        pipeline.accept(reading, stamp)
        last = stamp
    if last is not None:
        yield from ticks_until(last + period - 1)


def _seconds(stamp: int) -> str:
    whole, part = divmod(abs(stamp), 10**9)
    return f"{'-' * (stamp < 0)}{whole}.{f'{part:09d}'.rstrip('0') or 0}"


def _as_text(name: str) -> str:
    """Keep a spreadsheet from running a joint's name as a formula."""
    return "'" + name if name.lstrip(" ")[:1] in "=+-@\t\r" else name
