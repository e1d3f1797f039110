"""The priors in force, as the blocks add to them, change them and remove them."""

import math
from dataclasses import replace
from typing import NamedTuple

from translator._base.diagnostics import Report
from translator._dynare.interpreter.evaluation import Evaluator
from translator._dynare.interpreter.memory import UNASSIGNED, Known, Value, comparable
from translator._dynare.releases import Release
from translator._dynare.syntax.other_priors import OtherPriors
from translator._dynare.syntax.prior_blocks import report_duplicate
from translator._dynare.syntax.statements import PriorBlock, PriorLine, Target


class KeptStart(NamedTuple):
    """A start that an earlier command took from the calibration."""

    value: Value
    by_identification: bool
    is_certain: bool  # False if that command may not have run


class Entry(NamedTuple):
    """A prior line with its fields evaluated.

    `origins` maps each field that a later block replaced to the line that replaced it.
    """

    line: PriorLine
    values: dict[str, Value]
    origins: dict[str, PriorLine]
    kept_start: KeptStart | None = None

    def origin(self, field: str) -> PriorLine:
        return self.origins.get(field, self.line)

    @property
    def has_written_start(self) -> bool:
        """Whether the line gives an initial value. Dynare takes NaN for an empty field."""
        start = self.values.get("init", UNASSIGNED)
        return not (isinstance(start, Known) and math.isnan(start.number))

    @property
    def meaning(self) -> dict[str, str | None]:
        """The shape and fields, in a form that is equal for equal entries on different lines."""
        fields = {name: comparable(value) for name, value in self.values.items()}
        shape = self.line.shape
        return {"shape": shape.name if shape else None, **fields}

    @property
    def prior_meaning(self) -> dict[str, str | None]:
        """The entry's `meaning` without its initial value."""
        return self.meaning | {"init": None}


class PriorTable:
    """The priors by the keys of their targets, in the order of their lines.

    The caller may give `other` priors in place of the model's. This is the one place where they
    come in, as if they were typed into each block. A target that the caller holds gets no entry.
    """

    def __init__(self, release: Release, evaluator: Evaluator, other: OtherPriors) -> None:
        self._other = other
        self._release = release
        self._evaluator = evaluator
        self.entries: dict[str, Entry] = {}
        self.blocks_seen = 0
        self._add_other_priors()  # for a model that has no block

    @property
    def targets(self) -> dict[str, Target]:
        return {key: entry.line.target for key, entry in self.entries.items()}

    def apply(self, block: PriorBlock, report: Report) -> None:
        if block.kind == "priors":
            self._add(block, report)
        elif not self.blocks_seen:
            message = "this block comes before any estimated_params block"
            report.add("misplaced-block", block.span.at(), message, "Move it below that block.")
            return
        else:
            self._amend(block, report)
        self.blocks_seen += 1

    def _values(self, line: PriorLine) -> dict[str, Value]:
        return {name: self._evaluator.dynare(node, line.span) for name, node in line.fields.items()}

    def _add(self, block: PriorBlock, report: Report) -> None:
        earlier = self.entries if self.blocks_seen else {}
        if block.option == "overwrite" or not (earlier and self._release.blocks_append):
            self.entries = {}
        repeated = {line.target.key for line in block.lines} & earlier.keys()
        # Where blocks add up, a repeated target is an error, which makes the warning needless.
        is_error = bool(repeated) and self._release.blocks_append
        if earlier and not block.option and not is_error:
            what = "a further estimated_params block replaces the earlier ones up to Dynare 5"
            self._release.warn(report, block.span.at(), f"{what}, and adds to them from 6")
        for own_line in block.lines:
            if own_line.target.key in self._other.held:
                continue
            line = self._other.lines.get(own_line.target.key, own_line)
            first = self.entries.get(line.target.key)
            if first and first.line is not line:  # in a loop, the same line may run again
                remedy = (
                    "From Dynare 6 on, blocks add up. Write estimated_params(overwrite), "
                    "or use --dynare 5 if this block is meant to replace the earlier one."
                )
                report_duplicate(line, first.line, remedy, report)
            self.entries[line.target.key] = Entry(line, self._values(line), origins={})
        self._add_other_priors()

    def _add_other_priors(self) -> None:
        """Add the caller's priors that do not replace a line of the model."""
        for key, line in self._other.estimated.items():
            if key not in self.entries:
                self.entries[key] = Entry(line, self._values(line), origins={})

    def _amend(self, block: PriorBlock, report: Report) -> None:
        """Apply a block that changes the starts or bounds of priors, or removes priors."""
        for line in block.lines:
            if other_line := self._other.lines.get(line.target.key):
                if block.kind == "remove" or line.target.key in self._other.held:
                    continue
                # What the caller states wins over these blocks too.
                unstated = {
                    n: node for n, node in line.fields.items() if n not in other_line.fields
                }
                line = replace(line, fields=unstated)
            entry = self.entries.get(line.target.key)
            if entry is None:
                code = "bad-target" if block.kind == "remove" else "not-estimated"
                message = f"{line.target} is not estimated, so this line has nothing to act on"
                report.add(code, line.span.at(), message, "Remove the line, or add the prior.")
            elif block.kind == "remove":
                del self.entries[line.target.key]
            else:
                self.entries[line.target.key] = entry._replace(
                    values=entry.values | self._values(line),
                    origins=entry.origins | dict.fromkeys(line.fields, line),
                )
