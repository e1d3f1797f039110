"""Reading estimated_params and its companion blocks, strictly."""

from typing import Any

from translator._base.diagnostics import Report, nearest, suggest
from translator._dynare.expressions.parser import SyntaxFaultError
from translator._dynare.expressions.trees import Call, Expression, Name, names_in
from translator._dynare.releases import Release
from translator._dynare.shapes.table import SHAPE_BY_KEYWORD
from translator._dynare.syntax.keywords import PRIOR_BLOCKS
from translator._dynare.syntax.mod_trees import PARSER
from translator._dynare.syntax.scanner import Piece
from translator._dynare.syntax.statements import PriorBlock, PriorLine, Target
from translator._dynare.syntax.symbols import Symbols
from translator._dynare.text.positions import Span

# The fields before the shape, and those after it.
_HEAD = ("init", "lb", "ub")
_TAIL = ("mean", "sd", "p3", "p4", "jscale")
_HEAD_LENGTHS = (0, 1, 3)
_SHORTEST_TAIL = 2

# These three tables are keyed by the kind of block.
_COMPANION_FIELDS = {"init": ("init",), "bounds": ("lb", "ub"), "remove": ()}
_OPTIONS = {"priors": "overwrite", "init": "use_calibration"}
_FORMS = {
    "priors": "NAME, [INIT, [LB, UB,]] SHAPE, MEAN, SD [, P3 [, P4 [, JSCALE]]];",
    "init": "NAME, INIT;",
    "bounds": "NAME, LB, UB;",
    "remove": "NAME;",
}


class PriorBlockReader:
    """Reads the blocks of one model. A faulty line is reported and left out."""

    def __init__(self, symbols: Symbols, release: Release, report: Report) -> None:
        self._symbols, self._release, self._report = symbols, release, report
        self._warned_unchecked = False

    def read(self, piece: Piece) -> PriorBlock:
        kind: Any = PRIOR_BLOCKS[piece.word]
        option = piece.options.strip().lower()
        self._check_opening(piece, kind, option)
        lines: dict[str, PriorLine] = {}
        for span in piece.lines:
            line = self._line(kind, span)
            if line is None:
                continue
            self._check_target(line)
            key = line.target.key
            if key in lines:
                report_duplicate(line, lines[key], "Keep one of the two lines.", self._report)
            else:
                lines[key] = line
        if not self._release.fields_may_use_estimated:
            self._forbid_self_reference(lines)
        return PriorBlock(piece.span, kind, option, tuple(lines.values()))

    def _check_opening(self, piece: Piece, kind: str, option: str) -> None:
        where = piece.span.at()
        if option and option != _OPTIONS.get(kind):
            remedy = f"Write {_OPTIONS[kind]} or nothing." if kind in _OPTIONS else "Remove it."
            self._report.add("syntax", where, f"{piece.word} has no option {option[:40]}", remedy)
        for feature in (piece.word, option, f"estimated_params({option})"):
            self._release.require(feature, self._report, where)
        if not piece.lines and option != "use_calibration":
            self._report.add("syntax", where, "this block is empty", "Fill it or remove it.")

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
            self._report_bad_fields(span, "this line has too many or too few values", kind)
            return None
        return PriorLine(span, target, shape=None, fields=dict(zip(names, fields, strict=True)))

    def _prior_line(self, span: Span, target: Target, fields: list[Any]) -> PriorLine | None:
        if self._report_called_shape(span, fields):
            return None
        position = _shape_position(fields)
        if position is None:
            return self._line_without_shape(span, target, fields)
        head = fields[:position]
        tail = fields[position + 1 :]
        problem = _field_problem(head, tail)
        if problem:
            self._report_bad_fields(span, problem, "priors")
            return None
        keyword = fields[position].name.lower()
        shape = SHAPE_BY_KEYWORD[keyword]
        if self._release.is_before(shape.since):
            self._release.refuse(keyword, self._report, span.at(fields[position].offset))
        given = _by_name(_HEAD, head) | _by_name(_TAIL, tail)
        given.pop("jscale", None)  # it scales the sampler's steps, and is not part of the prior
        return PriorLine(span, target, shape, given)

    def _line_without_shape(
        self, span: Span, target: Target, fields: list[Any]
    ) -> PriorLine | None:
        """Read a line without a prior shape. Dynare estimates its target by maximum likelihood."""
        if self._report_misspelt_shape(span, fields):
            return None
        if len(fields) not in _HEAD_LENGTHS or fields == [None]:  # Dynare refuses `a, ;`
            self._report_bad_fields(span, "this line has no prior shape", "priors")
            return None
        return PriorLine(span, target, shape=None, fields=_by_name(_HEAD, fields))

    def _report_called_shape(self, span: Span, fields: list[Any]) -> bool:
        for field in fields:
            if isinstance(field, Call) and field.name.lower() in SHAPE_BY_KEYWORD:
                message = f"{field.name} is a shape, and takes no parentheses"
                remedy = f"The form is {_FORMS['priors']}"
                self._report.add("unknown-shape", span.at(field.offset), message, remedy)
                return True
        return False

    def _report_misspelt_shape(self, span: Span, fields: list[Any]) -> bool:
        """Report a field that looks like a misspelt shape, and return whether there is one.

        Dynare would read the word as a MATLAB variable, and the line as having no prior.
        """
        for position in _HEAD_LENGTHS:
            if len(fields[position + 1 :]) < _SHORTEST_TAIL:
                break
            field = fields[position]
            if not isinstance(field, Name) or field.name in self._symbols.kinds:
                continue
            word = field.name.lower()
            follows_full_head = position == len(_HEAD)  # only a shape can stand there
            if "pdf" in word or follows_full_head or _resembles_shape(word):
                message = f"{field.name} is not a prior shape"
                remedy = _shape_remedy(word)
                self._report.add("unknown-shape", span.at(field.offset), message, remedy)
                return True
        return False

    def _report_bad_fields(self, span: Span, problem: str, kind: str) -> None:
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
    if len(head) not in _HEAD_LENGTHS:
        return f"{len(head)} fields stand before the shape; Dynare takes 0, 1 or 3"
    if not _SHORTEST_TAIL <= len(tail) <= len(_TAIL):
        return f"{len(tail)} fields follow the shape; Dynare takes 2 to 5, which may be empty"
    if len(tail) == len(_TAIL) and tail[-1] is None:
        return "the last field, jscale, may be left out but not empty"
    return None


def _shape_position(fields: list[Expression | None]) -> int | None:
    for position, field in enumerate(fields):
        if isinstance(field, Name) and field.name.lower() in SHAPE_BY_KEYWORD:
            return position
    return None


def _by_name(names: tuple[str, ...], fields: list[Expression | None]) -> dict[str, Expression]:
    """Return the fields that are written and not empty, keyed by their names."""
    return {name: field for name, field in zip(names, fields, strict=False) if field is not None}


def _resembles_shape(word: str) -> bool:
    """Whether a word is close to the keyword of a shape.

    The ending _pdf is ignored, since it would make any word resemble a shape.
    """
    stems = [keyword.removesuffix("_pdf") for keyword in SHAPE_BY_KEYWORD]
    return nearest(word.replace("_pdf", ""), stems) is not None


def _shape_remedy(word: str) -> str:
    all_shapes = f"The shapes are {', '.join(SHAPE_BY_KEYWORD)}."
    if not _resembles_shape(word):
        return all_shapes
    full_word = word if "pdf" in word else f"{word}_pdf"
    return f"{suggest(full_word, SHAPE_BY_KEYWORD, '')} {all_shapes}".strip()
