"""From expanded text to statements."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from typing import Any

from translator._base import limits
from translator._base.diagnostics import Diagnostic, Location, Report, suggest
from translator._dynare.expressions.parser import SyntaxFaultError
from translator._dynare.releases import Release
from translator._dynare.shapes.table import SHAPE_BY_KEYWORD
from translator._dynare.syntax.covariance_statement import read_covariance_statement
from translator._dynare.syntax.equations import declare_on_the_fly, remove_equations
from translator._dynare.syntax.keywords import (
    DECLARATIONS,
    NAME_LISTS,
    PLANNERS,
    PRIOR_BLOCKS,
)
from translator._dynare.syntax.matlab_statements import MatlabReader
from translator._dynare.syntax.matlab_text import block_comments, bracketed, split
from translator._dynare.syntax.mod_trees import PARSER, ShockPart, value_in
from translator._dynare.syntax.nesting import nest
from translator._dynare.syntax.prior_blocks import PriorBlockReader
from translator._dynare.syntax.scanner import Piece, Scanner, uncommented
from translator._dynare.syntax.statements import (
    Assignment,
    Command,
    InitialValues,
    ShockLine,
    ShocksBlock,
    Statement,
    Target,
)
from translator._dynare.syntax.symbols import PLANNER_DISCOUNT, Symbols
from translator._dynare.text.positions import Source, Span

_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_ASSIGNED_NAMES = re.compile(r"\[[^\]]*|\w*")
_SELF_ASSIGNMENT = re.compile(r"(\w++)\s*+=[\s(]*+\1[\s)]*+;")
# Dynare 3 handed such expressions to MATLAB unread. They are no fault, though they have no value.
_MATLAB_ONLY = re.compile(r"""['":{\[~&|\\]|\*\*|\.[*/^.]|[\w)]\.[A-Za-z_]|^\w+[(.]""")
_PRIOR_LINE = re.compile(r"\w++\s*+,[^=]*_pdf\b", re.IGNORECASE)
# Blocks that do not set the covariance matrix. What is learnt in period 1 is known from the start.
_OTHER_SHOCKS = re.compile(r"surprise|heterogen|learnt_in\s*+=\s*+(?!0*1\b)", re.IGNORECASE)
_PARSED_BLOCKS = {*PRIOR_BLOCKS, "shocks", "initval", "endval"}


def read_statements(
    source: Source, release: Release, report: Report, needs_priors: bool = True
) -> tuple[tuple[Statement, ...], Symbols]:
    macro_warnings = [each for each in report.found if each.severity == "warning"]
    reader = _Reader(source, release, report)
    # All is cut up and measured first, so that a file past a limit is refused at once.
    pieces = list(reader.cut())
    # Dynare passes #{ and #} on, and Octave then skips all that is generated between them.
    for start, end in block_comments(source.text, "#"):
        first, last = (
            bisect_left(pieces, at, key=lambda each: each.span.start) for at in (start, end)
        )
        del pieces[first:last]
    reader.symbols.pieces = pieces
    for piece in pieces:
        _warn_of_unused_prior(piece, report)
    blocks = [piece for piece in pieces if piece.kind == "block" and piece.word in PRIOR_BLOCKS]
    if not blocks:
        if re.search(r"(?im)^[ \t]*+estimated_params\b", source.text):
            report.raise_errors()  # one of them may have hidden the block
        remedy = (
            "Name the file that holds or includes the block. If a macro switch hides it, use -D."
        )
        if any(each.code == "unused-setting" for each in macro_warnings):
            remedy = "A macro switch may hide it, and the file overrides your -D: see the warning."
        _explaining_warnings(macro_warnings, report).stop(
            "no-block",
            Location(source.locate(0).file),
            "there is no estimated_params block, so there are no priors to convert",
            remedy,
        )
    statements = [statement for piece in pieces for statement in reader.read(piece)]
    lines = [line for block in blocks for line in block.lines]
    if needs_priors and lines and not _may_have_priors(lines, report):
        _explaining_warnings(macro_warnings, report).stop(
            "maximum-likelihood",
            lines[0].at(),
            "no line of the block has a prior: the model is estimated by maximum likelihood",
            "Add a shape with its mean and sd to each, or give bounds and use --flat-priors.",
        )
    return nest(statements, report), reader.symbols


def _warn_of_unused_prior(piece: Piece, report: Report) -> None:
    if piece.kind == "dotted" and ".prior" in piece.span.text.lower():
        message = "Dynare's estimation never uses a prior written in this form, so it is left out"
        report.add("dotted-prior", piece.span.at(), message, "Move it to estimated_params.")
    elif (piece.kind == "matlab" and piece.word.lower() in SHAPE_BY_KEYWORD) or (
        piece.kind == "assignment" and _PRIOR_LINE.match(uncommented(piece.span.text))
    ):
        message = "this prior stands outside any block, so it is left out"
        remedy = "Look for an end; too early, or for MATLAB code before estimated_params;"
        report.add("stray-prior", piece.span.at(), message, remedy)


def _may_have_priors(lines: list[Span], report: Report) -> bool:
    """Also in a line that is faulty, or whose shape is misspelt."""
    texts = (uncommented(line.text).lower() for line in lines)
    return any("pdf" in text for text in texts) or any(
        each.code == "unknown-shape" for each in report.found
    )


def _explaining_warnings(macro_warnings: list[Diagnostic], report: Report) -> Report:
    """Those that may say why a file has nothing to convert. Its other faults are of no interest."""
    unused_priors = [each for each in report.found if each.code in ("dotted-prior", "stray-prior")]
    explaining = Report()
    for warning in macro_warnings + unused_priors:
        explaining.keep(warning)
    return explaining


class _Reader:
    def __init__(self, source: Source, release: Release, report: Report) -> None:
        self.symbols = Symbols()
        self._release, self._report = release, report
        self._scanner = Scanner(source, self.symbols.kinds, report)
        self._prior_blocks = PriorBlockReader(self.symbols, release, report)
        self._matlab = MatlabReader()
        self._characters = 0

    def cut(self) -> Iterator[Piece]:
        for piece in self._scanner.pieces():
            if piece.kind in ("matlab", "verbatim"):
                for offset, code in split(piece.span.text, from_mod=piece.kind == "matlab"):
                    start = piece.span.start + offset
                    self._scanner.count(start)
                    yield Piece("matlab", Span(piece.span.source, start, start + len(code)), code)
            elif piece.kind == "command" and piece.word in NAME_LISTS - {"osr_params"}:
                self._measure(piece.span, longest=limits.PARSED_CHARACTERS)
                self._declare(piece)
            else:
                self._take_declarations(piece)
                if piece.kind == "assignment" or piece.word in _PARSED_BLOCKS:
                    for span in (piece.span, *piece.lines):
                        self._measure(span)
                yield piece

    def _take_declarations(self, piece: Piece) -> None:
        """Those that other statements make on the side."""
        symbols, word = self.symbols, piece.word
        if piece.kind not in ("block", "command"):
            return
        if word in ("model_remove", "model_replace"):
            self._scanner.count(piece.span.start, len(symbols.equations) // 10)
            remove_equations(piece.options, symbols, with_variables=word == "model_remove")
        if word in ("model", "model_replace"):
            symbols.has_model = True
            symbols.equations += piece.lines
            for line in piece.lines:
                declare_on_the_fly(line, symbols)
        elif word in PLANNERS and _planner_discount(piece):
            symbols.declare(PLANNER_DISCOUNT, "parameters", piece.span)

    def _measure(self, span: Span, longest: int = limits.STATEMENT_CHARACTERS) -> None:
        self._characters += span.end - span.start
        if span.end - span.start > longest:
            what = f"a statement of more than {longest:,} characters"
            self._report.exceed(span.at(), what, "Split it, or look for a missing semicolon.")
        if self._characters > limits.PARSED_CHARACTERS:
            what = f"more than {limits.PARSED_CHARACTERS:,} characters of names, values and priors"
            self._report.exceed(span.at(), what, "Put the priors in a file of their own.")

    def _declare(self, piece: Piece) -> None:
        assert piece.body
        try:
            names = PARSER.parse(piece.body.text, "names")
        except SyntaxFaultError as fault:
            fault.add_to(self._report, piece.body, "List names, and end the list with a semicolon.")
            # Taking whatever looks like a name spares a train of other errors.
            names = dict.fromkeys(_NAME.findall(uncommented(piece.body.text)), 0)
        symbols = self.symbols
        source, start, end = piece.body
        for name, offset in names.items():
            self._scanner.count(start + offset)
            if piece.word in DECLARATIONS:
                symbols.declare(name, piece.word, Span(source, start + offset, end))
            elif piece.word == "varobs":
                symbols.observed[name] = None
            elif piece.word == "var_remove":
                symbols.kinds.pop(name, None)
            elif piece.word == "change_type" and name in symbols.kinds:
                symbols.kinds[name] = piece.options.strip().lower()

    def read(self, piece: Piece) -> Iterator[Statement]:
        span, word = piece.span, piece.word
        if piece.kind == "matlab":
            matrix = read_covariance_statement(
                span, word, self.symbols, self._release, self._report
            )
            yield from matrix or self._matlab.read(span, code=word)
        elif piece.kind == "assignment":
            if "=" in span.text:
                strict = self.symbols.kinds.get(word) == "parameters"
                yield Assignment(span, word, self._parse(span, "assignment", strict))
        elif piece.kind == "command":
            assert piece.body
            if word in PLANNERS and (discount := _planner_discount(piece)):
                yield Assignment(span, PLANNER_DISCOUNT, value_in(discount))
            names = _NAME.findall(uncommented(piece.body.text))
            yield Command(span, word, piece.options, tuple(names))
        elif piece.kind == "block":
            yield self._block(piece)

    def _block(self, piece: Piece) -> Statement:
        span, word = piece.span, piece.word
        if word in PRIOR_BLOCKS:
            return self._prior_blocks.read(piece)
        if word == "shocks" and not _OTHER_SHOCKS.search(piece.options):
            return ShocksBlock(span, "overwrite" in piece.options.lower(), (*self._shocks(piece),))
        if word in ("initval", "endval"):
            lines = (
                Assignment(line, name, self._parse(line, "assignment", strict=False))
                for line in piece.lines
                for name in assigned_names(line)
            )
            return InitialValues(span, tuple(lines))
        if word == "steady_state_model":
            self.symbols.steady_state_lines += piece.lines
        if word in ("steady_state_model", "homotopy_setup"):
            for line in piece.lines:
                self._note_set_by_solver(word, line)
        return Command(span, word, piece.options)

    def _note_set_by_solver(self, block: str, line: Span) -> None:
        for name in assigned_names(line):
            if name not in self.symbols.set_by_solver or not changes_nothing(line):
                self.symbols.set_by_solver[name] = block, line

    def _shocks(self, piece: Piece) -> Iterator[ShockLine]:
        named: Target | None = None
        previous = piece.span
        for span in piece.lines:
            head, equals, _ = uncommented(span.text).partition("=")
            word, *names = _NAME.findall(head) or [""]
            word = word.lower()
            if word not in ("var", "stderr", "corr", "skew") or (word == "skew" and len(names) > 1):
                continue  # the path of a deterministic shock, or a co-skewness
            part = self._parse(span, "shock_line", strict=True)
            if part is None:
                kind = "corr" if len(names) == 2 else "skew" if word == "skew" else "stderr"
                part = ShockPart(None if word == "stderr" else Target(kind, tuple(names)), None)
            named = part.target or named
            if named and (equals or word == "stderr"):
                if part.squared and len(set(named.names)) == 1:  # `var e, e` is a variance too
                    named = Target("stderr", named.names[:1])
                if named.names and self._is_shock(named, span if equals else previous):
                    yield ShockLine(span, named, part.value, part.squared)
            previous = span

    def _is_shock(self, target: Target, span: Span) -> bool:
        """An undeclared name is no error, since Dynare drops it too under its option nostrict."""
        symbols = self.symbols
        symbols.adopt_shocks(target, span, self._report)
        for name in target.names if symbols.can_check(target) else ():
            if symbols.kinds.get(name) not in ("varexo", "var"):
                remedy = suggest(name, symbols.named("varexo"), "Declare it with varexo.")
                message = f"{target} is left out: {name} is not declared as a shock"
                self._report.add("unknown-calibration", span.at(), message, remedy)
                return False
        return True

    def _parse(self, span: Span, start: str, strict: bool) -> Any:
        """None for what cannot be read. With `strict`, a plain mistake is an error as well."""
        try:
            return PARSER.parse(span.text, start)
        except SyntaxFaultError as fault:
            if strict and not (
                fault.found.isascii() and _MATLAB_ONLY.search(uncommented(span.text))
            ):
                fault.add_to(self._report, span, "Fix the expression; Dynare stops here too.")
            return None


def _planner_discount(piece: Piece) -> str:
    options = (item.partition("=") for item in bracketed(f"({piece.options})", 0)[0])
    return next(
        (value for name, _, value in options if name.strip().lower() == "planner_discount"), ""
    )


def changes_nothing(line: Span) -> bool:
    """Whether the line is `x = x;`, as macros that generate a block may write."""
    return bool(_SELF_ASSIGNMENT.fullmatch(uncommented(line.text)))


def assigned_names(line: Span) -> list[str]:
    """The name, or the [list of names], with which a line begins."""
    head = _ASSIGNED_NAMES.match(line.text)
    return _NAME.findall(head[0]) if head else []
