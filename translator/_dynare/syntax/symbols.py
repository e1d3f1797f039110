"""The declared names, and whether a target fits them."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from translator._base.diagnostics import Report, suggest
from translator._dynare.syntax.scanner import Piece, uncommented
from translator._dynare.syntax.statements import Target
from translator._dynare.text.positions import Span

DSGE_PRIOR_WEIGHT = "dsge_prior_weight"  # may be estimated without a declaration
PLANNER_DISCOUNT = "optimal_policy_discount_factor"
_NOUNS = {"parameters": "a parameter", "var": "an endogenous variable", "varexo": "a shock"}


@dataclass
class Symbols:
    kinds: dict[str, str] = field(default_factory=dict)  # name -> the keyword that declared it
    keywords: set[str] = field(default_factory=set)  # those that declared something
    places: dict[str, Span] = field(default_factory=dict)
    observed: dict[str, None] = field(default_factory=dict)  # in the order of varobs
    # The steady state sets these wherever its block stands: name -> that block, and its line.
    set_by_solver: dict[str, tuple[str, Span]] = field(default_factory=dict)
    steady_state_lines: list[Span] = field(default_factory=list)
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
        """Not in an include file, which leaves its declarations to the model."""
        return self.has_model or not self.keywords.isdisjoint(_kinds_for(target))

    @cached_property
    def used_in_equations(self) -> set[str]:
        return names_used(self.equations) - self.model_locals

    @cached_property
    def model_locals(self) -> set[str]:
        return {name for line in self.equations for name in re.findall(r"^#\s*(\w+)", line.text)}

    def adopt_shocks(self, target: Target, span: Span, report: Report) -> None:
        """Under its option nostrict, Dynare takes an undeclared name in an equation for a shock."""
        for name in target.names if target.kind != "parameter" else ():
            if name not in self.kinds and name in self.used_in_equations:
                self.kinds[name], self.places[name] = "varexo", span
                message = (
                    f"{name} is not declared, but stands in an equation: it is taken for a shock"
                )
                report.add("unchecked-names", span.at(), message, "Declare it with varexo.")

    def check(self, target: Target, span: Span, report: Report) -> None:
        self.adopt_shocks(target, span, report)
        allowed = _kinds_for(target)
        for name in target.names:
            kind = self.kinds.get(name)
            if kind in allowed or (kind is None and name == DSGE_PRIOR_WEIGHT):
                continue
            found = re.search(rf"\b{name}\b", span.text)
            where = span.at(found.start() if found else 0)
            if kind is None and name in self.model_locals:
                message = f"{name} is a model-local variable, defined with #, and can have no prior"
                remedy = "Put the prior on a parameter that it is computed from."
                report.add("unknown-name", where, message, remedy)
            elif kind is None:
                remedy = suggest(name, self.named(*allowed), f"Declare it with {allowed[0]}.")
                report.add("unknown-name", where, f"{name} is not declared", remedy)
            else:
                message = f"{name} is {_NOUNS.get(kind, f'declared with {kind}')}"
                message += f", and this line needs {' or '.join(map(_NOUNS.__getitem__, allowed))}"
                remedy = "Name a parameter alone, and a shock after stderr or corr."
                report.add("bad-target", where, message, remedy)
        kinds = {self.kinds.get(name) for name in target.names}
        if kinds == {"var", "varexo"} or len(set(target.names)) < len(target.names):
            remedy = "Name two different shocks, or two different observed variables."
            report.add("bad-target", span.at(), f"there is no {target}", remedy)

    def unobserved(self, target: Target) -> list[str]:
        """Only an observed variable can have a measurement error."""
        variables = (name for name in target.names if self.kinds.get(name) == "var")
        return [name for name in variables if name not in self.observed]


def names_used(lines: list[Span]) -> set[str]:
    text = re.sub("'[^']*'", "", "".join(uncommented(line.text) for line in lines))
    return set(re.findall(r"\b[A-Za-z_]\w*", text))


def _kinds_for(target: Target) -> tuple[str, ...]:
    return {"parameter": ("parameters",), "skew": ("varexo",)}.get(target.kind, ("varexo", "var"))
