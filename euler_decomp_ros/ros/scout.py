"""Begin to find the other nodes while the slow imports run.

Fast DDS answers a newcomer once, and the newcomer often drops that answer, since it comes before
it is ready. It must then wait up to 3 s for the next announcement. Nodes that have just started
announce themselves for half a second, so it pays to be early; and it pays to try twice.
"""

import rclpy
from rclpy.parameter import Parameter


class Scout:
    """A hidden node. The process stays on the network for as long as it has any node."""

    def __init__(self) -> None:
        no_service = Parameter("start_type_description_service", value=False)
        self._node = rclpy.create_node(
            "_gimbal_scout",
            use_global_arguments=False,
            enable_rosout=False,
            start_parameter_services=False,
            parameter_overrides=[no_service],
        )

    def leave_if_alone(self) -> None:
        """Call this before the real node is made, which then joins the network afresh."""
        if len(self._node.get_node_names()) <= 1:
            self.close()

    def close(self) -> None:
        """Leave, if it has not yet."""
        if self._node:
            self._node.destroy_node()
            self._node = None
