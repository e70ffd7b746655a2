"""What the rig is doing (docs/safety.md)."""

from ..solver.results import TextEnum


class State(TextEnum):
    """Why the last command was what it was, or why there was none."""

    STARTING = "starting"
    """Nothing listens yet, or the joints' positions are awaited. No command goes out."""
    WAITING = "waiting"
    """No first sample has come, or a sensor on the payload lacks joint_states."""
    TRACKING = "tracking"
    """The mode is follow or stabilize, and the input is fresh."""
    LOOKING = "looking"
    HOMING = "homing"
    SWEEPING = "sweeping"
    HOLDING = "holding"
    """The mode is hold."""
    STALE = "stale"
    """The input has stopped, so the joints brake and stay."""


MOVING = (State.TRACKING, State.LOOKING, State.HOMING, State.SWEEPING)
"""The states in which the joints head for something."""
