"""500 Hz for five minutes, to the node and the floor at once."""

from load import drive, subjects
from report import verdict


def main() -> None:
    with subjects("floor", "ours") as nodes:
        drive(list(nodes.values()), 500, 5)
        memory, sent, answered = [nodes["ours"].megabytes()], 0, dict.fromkeys(nodes, 0)
        for _ in range(5):
            sent += drive(list(nodes.values()), 500, 60)[0]
            for name, node in nodes.items():
                answered[name] += len(node.latencies)
            memory.append(nodes["ours"].megabytes())
            print(f"{sent} sent, answered {answered}, ours at {memory[-1]:.1f} MB", flush=True)
    share, growth = answered["ours"] / sent, max(memory) - min(memory)
    print(
        f"answered {share:.3%}, the floor {answered['floor'] / sent:.3%}: {verdict(share >= 0.999)}"
    )
    print(f"memory varied by {growth:.2f} MB: {verdict(growth <= 5)}")
