"""Under any mix of faults, no command is further than the limits allow from where it starts."""

from collections import Counter

import pytest

from euler_decomp_ros.gimbal.sensing import pace
from euler_decomp_ros.gimbal.tracking.feedback import Feedback
from fault_trial import FAULTS, Trial


def run_trials():
    return sum((Trial(seed).run(1000) for seed in range(20)), Counter())


def test_no_mix_of_faults_throws_a_joint():
    counts = run_trials()
    assert all(counts[fault] >= 10 for fault in FAULTS)
    assert counts["resumes"] > 50 and counts["steps at full speed"] > 5000


@pytest.mark.parametrize(
    ("owner", "name", "without"),
    [(pace, "MOST_STEPS", 1000), (Feedback, "resume", lambda *_: False)],
    ids=["the bound on a step", "resuming from the joints"],
)
def test_the_trials_notice_a_missing_guard(owner, name, without, monkeypatch):
    monkeypatch.setattr(owner, name, without)
    with pytest.raises(AssertionError, match="steps"):
        run_trials()
