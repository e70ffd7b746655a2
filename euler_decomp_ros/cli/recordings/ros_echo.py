"""The rows of `ros2 topic echo --csv`, which have no names but the shape of their message."""

from .cells import number
from .layout import Layout

_QUATERNION_STARTS = {
    7: 3,  # QuaternionStamped
    10: 6,  # PoseStamped
    11: 7,  # TransformStamped
    40: 3,  # Imu
    46: 6,  # PoseWithCovarianceStamped
    89: 7,  # Odometry
}


def starts_with_header(layout: Layout) -> bool:
    """Whether the rows begin with whole seconds, nanoseconds and a frame's name."""
    return layout.delimiter == "," and all(
        row[0].isdecimal() and row[1].isdecimal() and len(row[1]) <= 9 and number(row[2]) is None
        for row in layout.rows[:20]
    )


def echoed_quaternion(layout: Layout) -> list[int] | None:
    """The columns of x, y, z and w, if the rows are those of a message that has them."""
    start = _QUATERNION_STARTS.get(layout.width)
    return list(range(start, start + 4)) if start and starts_with_header(layout) else None
