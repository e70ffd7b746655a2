"""~/decompose and ~/decompose_lorentz. They share nothing with the tracker."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from geometry_msgs.msg import Quaternion
from rclpy.node import Node

from ..gimbal.rig import Rig
from ..gimbal.sensing.messages import quaternion_of
from ..solver.answers import LORENTZ_FORMS, Answer, Solution, answer_lorentz, answer_rotation
from ..solver.euclidean import Decomposer
from ..solver.lorentz import LorentzDecomposer


class DecompositionServices:
    """Offers both services, or says once why it cannot."""

    def __init__(self, node: Node, rig: Callable[[], Rig | None]) -> None:
        self._rig = rig
        try:
            types = import_module("euler_decomp_ros.srv")
            self._solution_type = import_module("euler_decomp_ros.msg").Solution
        except ImportError:
            node.get_logger().warning(
                "~/decompose and ~/decompose_lorentz are off: their service types were not "
                "built. To get them, build this package with colcon build and source the install."
            )
            return
        for kind, name, answer in (
            (types.Decompose, "~/decompose", self._rotation),
            (types.DecomposeLorentz, "~/decompose_lorentz", self._lorentz),
        ):
            node.create_service(kind, name, partial(self._respond, answer))

    def _rotation(self, request: Any) -> Answer:
        axes = _axes(request)
        if not axes:
            if (rig := self._rig()) is None:
                raise ValueError("axes: expected some, since the rig's URDF has not arrived")
            axes = rig.axes
        decomposer = Decomposer(axes, request.order or "intrinsic")
        return answer_rotation(decomposer, quaternion_of(request.orientation), request.family)

    def _lorentz(self, request: Any) -> Answer:
        decomposer = LorentzDecomposer(
            _axes(request) or "bryan",
            request.order or "extrinsic",
            request.null_tolerance,
            request.matrix_tolerance,
        )
        forms = {name: getattr(request, name) for name in LORENTZ_FORMS}
        return answer_lorentz(decomposer, forms, request.family)

    def _respond(self, ask: Callable[[Any], Answer], request: Any, response: Any) -> Any:
        try:
            answer = ask(request)
        except (ValueError, ArithmeticError) as error:
            response.success, response.message = False, str(error)
            return response
        response.success, response.message = True, answer.message
        response.status, response.discriminant = answer.status.value, float(answer.discriminant)
        response.solutions = [self._message(solution) for solution in answer.solutions]
        if hasattr(response, "nearest"):
            response.nearest = [self._message(solution) for solution in answer.nearest]
        else:
            response.coverage = answer.coverage
        return response

    def _message(self, solution: Solution) -> Any:
        return self._solution_type(
            taus=solution.taus,
            parameters=solution.parameters,
            kinds=[kind.value for kind in solution.kinds],
            spinors=[Quaternion(x=x, y=y, z=z, w=w) for x, y, z, w in solution.spinors],
            residual=solution.residual,
        )


def _axes(request: Any) -> Any:
    if request.axes and request.axis_set:
        raise ValueError("expected axes or axis_set, got both")
    return [(axis.x, axis.y, axis.z) for axis in request.axes] or request.axis_set
