"""Priors that a caller gives in place of a model's own."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field

from translator._base.diagnostics import Report, suggest
from translator._dynare.releases import Release
from translator._dynare.syntax.mod_file import read_statements
from translator._dynare.syntax.statements import PriorBlock, PriorLine, by_target_key
from translator._dynare.syntax.symbols import Symbols
from translator._dynare.text.positions import File


@dataclass(frozen=True)
class OtherPriors:
    """The priors and held values that a caller gives in place of the model's own priors.

    Both mappings are keyed by target key. A target that is held has a line without a shape.
    """

    lines: Mapping[str, PriorLine] = field(default_factory=dict)
    held: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def read(cls, file: File, held: Mapping[str, float], report: Report) -> "OtherPriors":
        """Read the priors from a file with one block, whose fields are plain numbers."""
        statements, _ = read_statements(file, Release(), report, needs_priors=False)
        (block,) = (statement for statement in statements if isinstance(statement, PriorBlock))
        return cls({line.target.key: line for line in block.lines}, held)

    @property
    def estimated(self) -> dict[str, PriorLine]:
        return {key: line for key, line in self.lines.items() if key not in self.held}

    def is_own(self, line: PriorLine) -> bool:
        return self.lines.get(line.target.key) is line

    def warn_of_held_values(
        self, set_by_steady_state: Container[str], set_values: Mapping[str, float], report: Report
    ) -> None:
        """Warn of each held target that the steady state or `set_values` also gives a value."""
        also_set = by_target_key(set_values)
        for key in self.held:
            where = self.lines[key].span.at()
            if key in set_by_steady_state:
                message = f"{key} is held here, while Dynare's steady state would go on setting it"
                remedy = "To do the same in Dynare, take it out of the steady state."
                report.add("overwritten-parameter", where, message, remedy, key)
            if key in also_set:
                message = f"set_values has no effect on {key}, since this row holds it"
                report.add("unused-setting", where, message, "Give only one of the two.", key)

    def check_targets(self, symbols: Symbols, report: Report) -> None:
        """Report each target that the model does not have."""
        for key, line in self.lines.items():
            if symbols.can_check(line.target):
                symbols.check(line.target, line.span, report)
            elif key not in symbols.in_prior_blocks:
                remedy = suggest(key, symbols.in_prior_blocks, "Name the file that declares it.")
                report.add("unknown-name", line.span.at(), f"the model has no {key}", remedy)
