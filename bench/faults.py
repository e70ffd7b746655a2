"""One million samples through `Pipeline`, under seeded mixes of faults."""

from collections import Counter

from fault_trial import FAULTS, Trial
from report import verdict

RIGS, SAMPLES = 500, 2000


def main() -> None:
    total: Counter[str] = Counter()
    failures = 0
    for seed in range(RIGS):
        trial = Trial(seed)
        try:
            trial.run(SAMPLES)
        except AssertionError as error:
            failures += 1
            print(error, flush=True)
        total += trial.counts
    print(
        f"{total['samples']:,} samples, {total['commands']:,} commands, "
        f"{sum(total[fault] for fault in FAULTS):,} faults, {total['resumes']:,} resumes; "
        f"{failures} of {RIGS} rigs thrown: {verdict(not failures)}"
    )
