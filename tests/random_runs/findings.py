"""What the properties found, and how much they looked at."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Finding:
    seed: int
    side: str  # "original" or "changed": which of the seed's two models
    kind: str  # the same for findings that are likely to have one cause
    detail: str

    def __str__(self):
        return f"seed {self.seed}, {self.side}: {self.kind}: {self.detail}"


@dataclass
class Verdict:
    seed: int
    side: str = "original"  # the model that is being judged
    findings: list = field(default_factory=list)
    counts: Counter = field(default_factory=Counter)
    share_gaps: list = field(default_factory=list)  # between a told share and Dynare's

    def find(self, kind, detail):
        self.findings.append(Finding(self.seed, self.side, kind, detail))

    def count(self, event, times=1):
        self.counts[event] += times
