"""Real nodes in their own processes, on loopback."""

import signal
from contextlib import ExitStack, closing

import pytest


@pytest.fixture(scope="session", autouse=True)
def ros():
    import rclpy

    from harness import start_ros

    start_ros()
    yield
    rclpy.shutdown()


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield lambda thing: stack.enter_context(closing(thing))


@pytest.fixture
def start(cleanup):
    """Start a node and a client for it. Each node must still be up at the end, and exit cleanly."""
    from harness import Client, NodeProcess

    nodes = []

    def start(parameters=(), config=None, connect=True, **topics):
        node = cleanup(NodeProcess({"startup_wait": 0, **dict(parameters)}, config))
        nodes.append(node)
        client = cleanup(Client(node.namespace, **topics))
        return node, client.connect() if connect else client

    yield start
    for node in nodes:
        assert node.stop(signal.SIGTERM) == 0, node.log
        assert "Traceback" not in node.log, node.log
