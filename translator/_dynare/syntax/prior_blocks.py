"""Reading estimated_params and its companion blocks, strictly."""

from typing import Any

from translator._base.diagnostics import Report, nearest, suggest
from translator._dynare.expressions.parser import SyntaxFaultError
from translator._dynare.expressions.trees import Call, Expression, Name, names_in
from translator._dynare.releases import Release
from translator._dynare.syntax.keywords import PRIOR_BLOCKS, SHAPES
from translator._dynare.syntax.mod_trees import PARSER
from translator._dynare.syntax.scanner import Piece
from translator._dynare.syntax.statements import PriorBlock, PriorLine, Target
from translator._dynare.syntax.symbols import Symbols
from translator._dynare.text.positions import Span

_HEAD = ("init", "lb", "ub")
_TAIL = ("mean", "sd", "p3", "p4", "jscale")
_COMPANION_FIELDS = {"init": ("init",), "bounds": ("lb", "ub"), "remove": ()}
_OPTIONS = {"priors": "overwrite", "init": "use_calibration"}
_FORMS = {
    "priors": "NAME, [INIT, [LB, UB,]] SHAPE, MEAN, SD [, P3 [, P4 [, JSCALE]]];",
    "init": "NAME, INIT;",
    "bounds": "NAME, LB, UB;",
    "remove": "NAME;",
}


class PriorBlockReader:
    def __init__(self, symbols: Symbols, release: Release, report: Report) -> None:
        self._symbols, self._release, self._report = symbols, release, report
        self._warned_unchecked = False

    def read(self, piece: Piece) -> PriorBlock:
        kind: Any = PRIOR_BLOCKS[piece.word]
        option = piece.options.strip().lower()
        where = piece.span.at()
        if option not in ("", _OPTIONS.get(kind)):
            remedy = f"Write {_OPTIONS[kind]} or nothing." if kind in _OPTIONS else "Remove it."
            self._report.add("syntax", where, f"{piece.word} has no option {option[:40]}", remedy)
        for feature in (piece.word, option, f"estimated_params({option})"):
            self._release.require(feature, self._report, where)
        if not piece.lines and option != "use_calibration":
            self._report.add("syntax", where, "this block is empty", "Fill it or remove it.")
        lines: dict[str, PriorLine] = {}
        for span in piece.lines:
            if line := self._line(kind, span):
                self._check_target(line)
                if (first := lines.setdefault(line.target.key, line)) is not line:
                    report_duplicate(line, first, "Keep one of the two lines.", self._report)
        if not self._release.fields_may_use_estimated:
            self._forbid_self_reference(lines)
        return PriorBlock(piece.span, kind, option, tuple(lines.values()))

    def _line(self, kind: str, span: Span) -> PriorLine | None:
        try:
            target, fields = PARSER.parse(span.text, "prior_line")
        except SyntaxFaultError as fault:
            remedy = f"Look for a missing comma or semicolon. The form is {_FORMS[kind]}"
            if fault.found == "^":
                remedy = "Dynare needs parentheses in a power of a power."
            fault.add_to(self._report, span, remedy)
            return None
        if kind == "priors":
            return self._prior_line(span, target, fields)
        names = _COMPANION_FIELDS[kind]
        if len(fields) != len(names) or None in fields:
            self._bad_fields(span, "this line has too many or too few values", kind)
            return None
        return PriorLine(span, target, None, dict(zip(names, fields, strict=True)))

    def _prior_line(self, span: Span, target: Target, fields: list[Any]) -> PriorLine | None:
        if called := next(
            (f for f in fields if isinstance(f, Call) and f.name.lower() in SHAPES), None
        ):
            message = f"{called.name} is a shape, and takes no parentheses"
            self._report.add(
                "unknown-shape", span.at(called.offset), message, f"The form is {_FORMS['priors']}"
            )
            return None
        words = [each.name.lower() if isinstance(each, Name) else "" for each in fields]
        at = next((index for index, word in enumerate(words) if word in SHAPES), len(fields))
        head, tail = fields[:at], fields[at + 1 :]
        shape = SHAPES[words[at]] if at < len(fields) else None
        if shape is None and self._reported_misspelt_shape(span, fields):
            return None
        if problem := _field_problem(head, tail) if shape else _likelihood_problem(head):
            self._bad_fields(span, problem, "priors")
            return None
        if shape:
            self._release.require(words[at], self._report, span.at(fields[at].offset))
        given = (*zip(_HEAD, head, strict=False), *zip(_TAIL[:-1], tail, strict=False))
        return PriorLine(span, target, shape, {k: v for k, v in given if v is not None})

    def _reported_misspelt_shape(self, span: Span, fields: list[Any]) -> bool:
        """Dynare would take the word for a MATLAB variable, and the line for one with no prior."""
        for index in (0, 1, 3):
            field = fields[index] if index < len(fields) - 2 else None
            if isinstance(field, Name) and field.name not in self._symbols.kinds:
                word = field.name if "pdf" in field.name.lower() else f"{field.name}_pdf"
                close = nearest(word.lower().replace("_pdf", ""), [s[:-4] for s in SHAPES])
                if word == field.name or close or len(fields) > len(_HEAD) == index:
                    remedy = suggest(word, SHAPES, "") if close else ""
                    remedy = f"{remedy} The shapes are {', '.join(SHAPES)}.".strip()
                    message = f"{field.name} is not a prior shape"
                    self._report.add("unknown-shape", span.at(field.offset), message, remedy)
                    return True
        return False

    def _bad_fields(self, span: Span, problem: str, kind: str) -> None:
        self._report.add("bad-fields", span.at(), problem, f"The form is {_FORMS[kind]}")

    def _check_target(self, line: PriorLine) -> None:
        if line.target.kind in self._release.lacks:
            self._release.require(line.target.kind, self._report, line.span.at())
        if self._symbols.can_check(line.target):
            self._symbols.check(line.target, line.span, self._report)
        elif not self._warned_unchecked:
            self._warned_unchecked = True
            self._report.add(
                "unchecked-names",
                line.span.at(),
                "the names in this block could not be checked: the file does not declare them",
                "If a model includes this file, convert that model instead.",
            )

    def _forbid_self_reference(self, lines: dict[str, PriorLine]) -> None:
        for line in lines.values():
            for name in names_in(list(line.fields.values())):
                if name.name in lines and name.name in self._symbols.kinds:
                    self._report.add(
                        "self-reference",
                        line.span.at(name.offset),
                        f"{name.name} is estimated in this block, so no field may use it",
                        "Write its value, or use estimated_params_init(use_calibration). "
                        "For a file from Dynare 4, name the release with --dynare.",
                    )


def report_duplicate(line: PriorLine, first: PriorLine, remedy: str, report: Report) -> None:
    message = f"{line.target} is listed twice, first at {first.span.cited}"
    report.add("duplicate", line.span.at(), message, remedy, str(line.target))


def _field_problem(head: list[Expression | None], tail: list[Expression | None]) -> str | None:
    if len(head) not in (0, 1, 3):
        return f"{len(head)} fields stand before the shape; Dynare takes 0, 1 or 3"
    if not 2 <= len(tail) <= len(_TAIL):
        return f"{len(tail)} fields follow the shape; Dynare takes 2 to 5, which may be empty"
    if len(tail) == len(_TAIL) and tail[-1] is None:
        return "the last field, jscale, may be left out but not empty"
    return None


def _likelihood_problem(fields: list[Expression | None]) -> str | None:
    if len(fields) not in (0, 1, 3) or fields == [None]:
        return "this line has no prior shape"
    return None
