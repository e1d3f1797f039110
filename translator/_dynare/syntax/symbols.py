"""The declared names, and whether a target fits them."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from translator._base.diagnostics import Report, suggest
from translator._dynare.expressions.trees import Expression
from translator._dynare.syntax.scanner import Piece, uncommented
from translator._dynare.syntax.statements import Target
from translator._dynare.text.positions import Span

DSGE_PRIOR_WEIGHT = "dsge_prior_weight"  # may be estimated without a declaration
PLANNER_DISCOUNT = "optimal_policy_discount_factor"
_NOUNS = {"parameters": "a parameter", "var": "an endogenous variable", "varexo": "a shock"}


class CalibratingExpression(NamedTuple):
    """An expression that Dynare computes once, and in which it forbids estimated parameters."""

    target: Target
    expression: Expression
    span: Span


@dataclass
class Symbols:
    """What the declarations and the model block say about each name."""

    kinds: dict[str, str] = field(default_factory=dict)  # name -> the keyword that declared it
    keywords: set[str] = field(default_factory=set)  # the keywords that declared something
    places: dict[str, Span] = field(default_factory=dict)  # where each name is declared
    observed: dict[str, None] = field(default_factory=dict)  # in the order of varobs
    # The lines of steady_state_model and homotopy_setup that set a name, wherever the blocks stand.
    set_by_block: dict[str, Span] = field(default_factory=dict)
    set_by_homotopy: dict[str, Span] = field(default_factory=dict)
    calibrating_expressions: list[CalibratingExpression] = field(default_factory=list)
    in_prior_blocks: set[str] = field(default_factory=set)  # the keys of the targets of any block
    steady_state_lines: list[Span] = field(default_factory=list)
    declaration_options: list[str] = field(default_factory=list)  # as in var(deflator=A) y;
    has_model: bool = False
    equations: list[Span] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)  # every statement but the declarations

    def named(self, *kinds: str) -> list[str]:
        return [name for name, kind in self.kinds.items() if kind in kinds]

    def declare(self, name: str, kind: str, place: Span) -> None:
        self.keywords.add(kind)
        self.kinds.setdefault(name, kind)
        self.places.setdefault(name, place)

    def can_check(self, target: Target) -> bool:
        """Whether the file declares names of the target's kind, so that it can be checked.

        An include file leaves the declarations to the model.
        """
        return self.has_model or not self.keywords.isdisjoint(_kinds_for(target))

    @cached_property
    def used_in_equations(self) -> set[str]:
        return names_used(self.equations) - self.model_locals

    @cached_property
    def model_locals(self) -> set[str]:
        return {name for line in self.equations for name in re.findall(r"^#\s*(\w+)", line.text)}

    def adopt_shocks(self, target: Target, span: Span, report: Report) -> None:
        """Declare as shocks the target's undeclared names that an equation uses, and warn.

        Dynare does the same under its option nostrict.
        """
        if target.kind == "parameter":
            return
        for name in target.names:
            if name not in self.kinds and name in self.used_in_equations:
                self.kinds[name] = "varexo"
                self.places[name] = span
                message = (
                    f"{name} is not declared, but stands in an equation: it is taken for a shock"
                )
                report.add("unchecked-names", span.at(), message, "Declare it with varexo.")

    def check(self, target: Target, span: Span, report: Report) -> None:
        """Report each way in which the target of a prior does not fit the declarations."""
        self.adopt_shocks(target, span, report)
        allowed = _kinds_for(target)
        for name in target.names:
            kind = self.kinds.get(name)
            needs_no_declaration = kind is None and name == DSGE_PRIOR_WEIGHT
            if kind not in allowed and not needs_no_declaration:
                self._report_wrong_name(name, allowed, span, report)
        kinds = {self.kinds.get(name) for name in target.names}
        if kinds == {"var", "varexo"} or len(set(target.names)) < len(target.names):
            remedy = "Name two different shocks, or two different observed variables."
            report.add("bad-target", span.at(), f"there is no {target}", remedy)

    def _report_wrong_name(
        self, name: str, allowed: tuple[str, ...], span: Span, report: Report
    ) -> None:
        found = re.search(rf"\b{name}\b", span.text)
        where = span.at(found.start() if found else 0)
        kind = self.kinds.get(name)
        if kind is None and name in self.model_locals:
            message = f"{name} is a model-local variable, defined with #, and can have no prior"
            remedy = "Put the prior on a parameter that it is computed from."
            report.add("unknown-name", where, message, remedy)
        elif kind is None:
            remedy = suggest(name, self.named(*allowed), f"Declare it with {allowed[0]}.")
            report.add("unknown-name", where, f"{name} is not declared", remedy)
        else:
            actual = _NOUNS.get(kind, f"declared with {kind}")
            needed = " or ".join(_NOUNS[keyword] for keyword in allowed)
            message = f"{name} is {actual}, and this line needs {needed}"
            remedy = "Name a parameter alone, and a shock after stderr or corr."
            report.add("bad-target", where, message, remedy)

    def unobserved(self, target: Target) -> list[str]:
        """Return the target's variables that varobs lacks. They can have no measurement error."""
        variables = (name for name in target.names if self.kinds.get(name) == "var")
        return [name for name in variables if name not in self.observed]


def names_used(lines: list[Span]) -> set[str]:
    """The names in these lines, outside comments and quotes."""
    text = "".join(uncommented(line.text) for line in lines)
    text = re.sub("'[^']*'", "", text)
    return set(re.findall(r"\b[A-Za-z_]\w*", text))


def _kinds_for(target: Target) -> tuple[str, ...]:
    """The keywords with which a name in this target may be declared."""
    if target.kind == "parameter":
        return ("parameters",)
    if target.kind == "skew":
        return ("varexo",)
    return ("varexo", "var")  # the stderr or corr of a variable is that of its measurement error
