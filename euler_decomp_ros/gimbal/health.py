"""What the diagnostics say about the input, gimbal lock, tracking and the joints."""

import math

from .pipeline import Pipeline
from .report import ERROR, OK, WARN, Report
from .sensing.samples import RECENT, InputRecord
from .state import MOVING, State

__all__ = ["ERROR", "OK", "WARN", "Report"]


def input_level(record: InputRecord, pipeline: Pipeline | None, now: float) -> int:
    """The level of `input_report`, cheaply."""
    level = InputRecord.level(record, now)
    if pipeline is None:
        return level
    if not pipeline.aims.uses_input:
        return level if record.accepted and pipeline.frames.mode != "look_at" else OK
    if pipeline.sensor.problem:
        return ERROR
    return WARN if level == OK and pipeline.stamps.problem else level


def input_report(
    record: InputRecord, now: float, problem: str, pipeline: Pipeline | None
) -> Report:
    """`problem` is what else is known of why no samples come."""
    notes = [problem] if problem else []
    if pipeline and not (pipeline.aims.uses_input or record.accepted):
        notes = ["no sensor is needed"]
    elif not record.accepted:
        notes.insert(0, f"waiting for the first sample on {record.topic}")
    elif record.stale(now):
        silence = now - record.accepted_at
        action = pipeline.state if pipeline and pipeline.state in MOVING else "holding"
        notes.insert(0, f"stale: no sample on {record.topic} for {silence:.1f} s; {action}")
    if now - record.rejected_at <= RECENT:
        notes.append(f"rejecting samples: {record.last_reason}")
    notes = notes or ["receiving"]
    if record.not_unit:
        notes.append(f"quaternions of length {record.length:.4g} are normalised")
    if record.zero_stamps:
        notes.append("some stamps are zero")
    if pipeline and pipeline.clock.on_fallback:
        notes.append("stamps do not advance, so steps are timed by the node's clock")
    if pipeline and pipeline.aims.uses_input and not record.stale(now):
        notes += filter(None, [pipeline.stamps.problem, pipeline.sensor.problem])
    values = {
        "topic": record.topic,
        "rate": f"{record.rate(now):.1f}",
        "accepted": record.accepted,
        "rejected": record.rejected,
        "last reason": record.last_reason,
        "not unit length": record.not_unit,
        "zero stamps": record.zero_stamps,
        "time jumps": pipeline.clock.jumps if pipeline else 0,
        "steps cut short": pipeline.clock.shortened if pipeline else 0,
    }
    return Report(input_level(record, pipeline, now), "; ".join(notes), values)


class InputHealth(InputRecord):
    """An `InputRecord` that makes its own report."""

    def report(self, now: float, problem: str, pipeline: Pipeline | None) -> Report:
        """As `input_report`."""
        return input_report(self, now, problem, pipeline)


def lock_report(pipeline: Pipeline | None) -> Report:
    """WARN inside the lock zone."""
    if pipeline is None or pipeline.command is None:
        return Report(OK, "no command yet", {})
    rig = pipeline.tracker.rig
    distance = rig.lock_distance(pipeline.command.positions)
    pair = " and ".join(rig.chain_names[::2])
    values = {"distance": f"{distance:.6f}", "zone": pipeline.tracker.lock_zone, "joints": pair}
    if pipeline.command.gimbal_lock:
        return Report(WARN, f"{pair} are {distance:.4f} rad from aligned", values)
    return Report(OK, "clear of lock", values)


def tracking_report(pipeline: Pipeline | None, output_problem: str = "") -> Report:
    """WARN while the output is unheard, the aim is refused or out of reach, or a limit binds."""
    if pipeline is None:
        return Report(OK, "no command yet", {})
    state, command = pipeline.state, pipeline.command
    causes = [output_problem, aim_problem(pipeline)]
    values = {"mode": pipeline.frames.mode, "state": str(state)}
    doing = pipeline.startup.obstacle or ("no command yet" if command is None else "holding")
    if command is not None:
        limits = ", ".join(f"{joint} at {limit}" for joint, limit in command.limits)
        causes += [
            "" if command.reachable else "the target is unreachable",
            "unwinding" if command.unwinding else "",
            limits,
        ]
        values |= {
            "error": f"{command.error:.6g}",
            "branch": pipeline.tracker.rig.branch(command.positions),
            "unreachable": str(not command.reachable),
            "limits": limits,
        }
        there = command.error <= pipeline.tracker.lock_tolerance + 1e-9
        if state in MOVING and command.hindered:
            doing = f"{command.error:.4f} rad off"
        elif state is State.LOOKING and pipeline.aims.look_at.waiting:
            doing = "holding"
        elif state in (State.TRACKING, State.LOOKING):
            doing = "on target" if there else "approaching the target"
        elif state in MOVING:
            doing = "sweeping" if state is State.SWEEPING else "at home" if there else "going home"
    return Report(WARN if any(causes) else OK, "; ".join([*filter(None, causes), doing]), values)


def aim_problem(pipeline: Pipeline) -> str:
    """Why look_at has no aim, or does not follow the latest one."""
    if pipeline.frames.mode != "look_at":
        return ""
    return pipeline.aims.look_at.waiting or pipeline.aims.look_at.problem


def joints_report(pipeline: Pipeline | None) -> Report | None:
    """None until joint_states has been heard. ERROR for a stall, and WARN for any other doubt."""
    if pipeline is None or not pipeline.joints.heard:
        return None
    joints = pipeline.joints
    problems = joints.problems(pipeline.timing.joint_time())
    stalled = [name for name, watch in zip(joints.names, joints.watches) if watch.stalled]
    values = {"stalled": ", ".join(stalled), "publishers": str(joints.publishers)}
    for name, encoder, command in zip(joints.names, joints.encoders, pipeline.tracker.positions):
        if not math.isnan(encoder.position):
            values[f"{name} position"] = f"{encoder.position:.4f}"
            values[f"{name} error"] = f"{command - encoder.position:.4f}"
    level = ERROR if stalled else WARN if problems else OK
    return Report(level, "; ".join(problems) or "following the commands", values)
