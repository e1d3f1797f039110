"""Parsing the text of a model, after macro expansion, into statements."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import Any, NoReturn

from translator._base import limits
from translator._base.diagnostics import Diagnostic, Location, Report, suggest
from translator._dynare.expressions.parser import SyntaxFaultError
from translator._dynare.expressions.trees import Expression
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
from translator._dynare.syntax.symbols import PLANNER_DISCOUNT, CalibratingExpression, Symbols
from translator._dynare.text.positions import Source, Span

_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_ASSIGNED_NAMES = re.compile(r"\[[^\]]*|\w*")
_SELF_ASSIGNMENT = re.compile(r"(\w++)\s*+=[\s(]*+\1[\s)]*+;")
# Dynare 3 handed such expressions to MATLAB unread. They are not errors, but have no value here.
_MATLAB_ONLY = re.compile(r"""['":{\[~&|\\]|\*\*|\.[*/^.]|[\w)]\.[A-Za-z_]|^\w+[(.]""")
_PRIOR_LINE = re.compile(r"\w++\s*+,[^=]*_pdf\b", re.IGNORECASE)
# Blocks that do not set the covariance matrix. What is learnt in period 1 is known from the start.
_OTHER_SHOCKS = re.compile(r"surprise|heterogen|learnt_in\s*+=\s*+(?!0*1\b)", re.IGNORECASE)
_PARSED_BLOCKS = {*PRIOR_BLOCKS, "shocks", "initval", "endval"}


def read_statements(
    source: Source,
    release: Release,
    report: Report,
    needs_priors: bool = True,
    needs_block: bool = True,
) -> tuple[tuple[Statement, ...], Symbols]:
    """The statements of a model, nested by their control flow, and the names that it declares."""
    macro_warnings = [diagnostic for diagnostic in report.found if diagnostic.severity == "warning"]
    reader = _Reader(source, release, report)
    # The whole text is cut up and measured first, so that a file past a limit is refused at once.
    pieces = list(reader.cut())
    _drop_octave_comments(pieces, source)
    reader.symbols.pieces = pieces
    for piece in pieces:
        _warn_of_unused_prior(piece, report)
    blocks = [piece for piece in pieces if piece.kind == "block" and piece.word in PRIOR_BLOCKS]
    if needs_block and not blocks:
        _raise_no_block_error(source, macro_warnings, report)
    statements = [statement for piece in pieces for statement in reader.read(piece)]
    lines = [line for block in blocks for line in block.lines]
    if needs_priors and lines and not _may_have_priors(lines, report):
        _explanatory_report(macro_warnings, report).stop(
            "maximum-likelihood",
            lines[0].at(),
            "no line of the block has a prior: the model is estimated by maximum likelihood",
            "Add a shape with its mean and sd to each, or give bounds and use --flat-priors.",
        )
    return nest(statements, report), reader.symbols


def _drop_octave_comments(pieces: list[Piece], source: Source) -> None:
    """Remove the pieces between #{ and #}.

    Dynare passes these marks on, and Octave then skips all the code generated between them.
    """
    for start, end in block_comments(source.text, "#"):
        first = bisect_left(pieces, start, key=lambda piece: piece.span.start)
        after_last = bisect_left(pieces, end, key=lambda piece: piece.span.start)
        del pieces[first:after_last]


def _raise_no_block_error(
    source: Source, macro_warnings: list[Diagnostic], report: Report
) -> NoReturn:
    if re.search(r"(?im)^[ \t]*+estimated_params\b", source.text):
        report.raise_errors()  # one of them may have hidden the block
    remedy = "Name the file that holds or includes the block. If a macro switch hides it, use -D."
    if any(warning.code == "unused-setting" for warning in macro_warnings):
        remedy = "A macro switch may hide it, and the file overrides your -D: see the warning."
    _explanatory_report(macro_warnings, report).stop(
        "no-block",
        Location(source.locate(0).file),
        "there is no estimated_params block, so there are no priors to convert",
        remedy,
    )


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
    """Whether any line seems to have a prior, even a faulty line or a misspelt one."""
    if any("pdf" in uncommented(line.text).lower() for line in lines):
        return True
    return any(diagnostic.code == "unknown-shape" for diagnostic in report.found)


def _explanatory_report(macro_warnings: list[Diagnostic], report: Report) -> Report:
    """Build a report with only the warnings that may explain why a file has nothing to convert."""
    unused_priors = [
        diagnostic
        for diagnostic in report.found
        if diagnostic.code in ("dotted-prior", "stray-prior")
    ]
    explaining = Report()
    for warning in macro_warnings + unused_priors:
        explaining.keep(warning)
    return explaining


class _Reader:
    """Reads in two passes: `cut` finds the pieces and declarations, and `read` parses a piece."""

    def __init__(self, source: Source, release: Release, report: Report) -> None:
        self.symbols = Symbols()
        self._release = release
        self._report = report
        self._scanner = Scanner(source, self.symbols.kinds, report)
        self._prior_blocks = PriorBlockReader(self.symbols, release, report)
        self._matlab = MatlabReader()
        self._characters = 0  # the total length of the statements to parse

    def cut(self) -> Iterator[Piece]:
        """Yield every statement except the declarations, which are recorded in `symbols`."""
        for piece in self._scanner.pieces():
            if piece.kind in ("matlab", "verbatim"):
                for offset, code in split(piece.span.text, from_mod=piece.kind == "matlab"):
                    start = piece.span.start + offset
                    self._scanner.count(start)
                    yield Piece("matlab", Span(piece.span.source, start, start + len(code)), code)
            elif piece.kind == "command" and piece.word in NAME_LISTS - {"osr_params"}:
                self._check_size(piece.span, longest=limits.PARSED_CHARACTERS)
                self._declare(piece)
            else:
                self._collect_declarations(piece)
                if piece.kind == "assignment" or piece.word in _PARSED_BLOCKS:
                    for span in (piece.span, *piece.lines):
                        self._check_size(span)
                yield piece

    def _collect_declarations(self, piece: Piece) -> None:
        """Record the equations, and the names that a block or command declares as a side effect."""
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

    def _check_size(self, span: Span, longest: int = limits.STATEMENT_CHARACTERS) -> None:
        """Stop if this statement, or all statements so far, would take too long to parse."""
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
            # Taking whatever looks like a name avoids many follow-up errors.
            names = dict.fromkeys(_NAME.findall(uncommented(piece.body.text)), 0)
        symbols = self.symbols
        symbols.declaration_options.append(piece.options)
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
                value = value_in(discount)
                self._note_calibrating(Target("parameter", (PLANNER_DISCOUNT,)), value, span)
                yield Assignment(span, PLANNER_DISCOUNT, value)
            names = _NAME.findall(uncommented(piece.body.text))
            yield Command(span, word, piece.options, tuple(names))
        elif piece.kind == "block":
            yield self._block(piece)

    def _block(self, piece: Piece) -> Statement:
        span, word = piece.span, piece.word
        if word in PRIOR_BLOCKS:
            block = self._prior_blocks.read(piece)
            self.symbols.in_prior_blocks.update(line.target.key for line in block.lines)
            return block
        if word == "shocks" and not _OTHER_SHOCKS.search(piece.options):
            return ShocksBlock(
                span, "overwrite" in piece.options.lower(), tuple(self._shocks(piece))
            )
        if word in ("initval", "endval"):
            lines = (
                Assignment(line, name, self._parse(line, "assignment", strict=False))
                for line in piece.lines
                for name in assigned_names(line)
            )
            return InitialValues(span, tuple(lines))
        if word == "steady_state_model":
            self.symbols.steady_state_lines += piece.lines
            _note_assigned_names(piece.lines, self.symbols.set_by_block)
        if word == "homotopy_setup":
            _note_assigned_names(piece.lines, self.symbols.set_by_homotopy)
        return Command(span, word, piece.options)

    def _note_calibrating(self, target: Target, value: Expression | None, span: Span) -> None:
        if value is not None:
            self.symbols.calibrating_expressions.append(CalibratingExpression(target, value, span))

    def _shocks(self, piece: Piece) -> Iterator[ShockLine]:
        """Yield the lines of a shocks block that give a value.

        In `var e; stderr 1;`, the line before the value names the target.
        """
        target: Target | None = None
        previous = piece.span
        for span in piece.lines:
            head, equals, _ = uncommented(span.text).partition("=")
            word, *names = _NAME.findall(head) or [""]
            word = word.lower()
            if word not in ("var", "stderr", "corr", "skew") or (word == "skew" and len(names) > 1):
                continue  # the path of a deterministic shock, or a co-skewness
            part = self._parse(span, "shock_line", strict=True)
            if part is None:
                part = _unreadable_shock_line(word, names)
            target = part.target or target
            has_value = bool(equals) or word == "stderr"
            if target and has_value:
                if part.squared and len(set(target.names)) == 1:  # `var e, e` is a variance too
                    target = Target("stderr", target.names[:1])
                naming_line = span if equals else previous
                if target.names and self._is_shock(target, naming_line):
                    self._note_calibrating(target, part.value, span)
                    yield ShockLine(span, target, part.value, part.squared)
            previous = span

    def _is_shock(self, target: Target, span: Span) -> bool:
        """Whether the target's names are declared as shocks or variables.

        Another name gets only a warning, since Dynare drops it too under its option nostrict.
        """
        symbols = self.symbols
        symbols.adopt_shocks(target, span, self._report)
        if not symbols.can_check(target):
            return True
        for name in target.names:
            if symbols.kinds.get(name) not in ("varexo", "var"):
                remedy = suggest(name, symbols.named("varexo"), "Declare it with varexo.")
                message = f"{target} is left out: {name} is not declared as a shock"
                self._report.add("unknown-calibration", span.at(), message, remedy)
                return False
        return True

    def _parse(self, span: Span, start: str, strict: bool) -> Any:
        """Parse a statement, or return None if it does not parse.

        With `strict`, the fault is also reported as an error, unless the text may be valid MATLAB.
        """
        try:
            return PARSER.parse(span.text, start)
        except SyntaxFaultError as fault:
            if strict and not _may_be_matlab(span, fault):
                fault.add_to(self._report, span, "Fix the expression; Dynare stops here too.")
            return None


def _may_be_matlab(span: Span, fault: SyntaxFaultError) -> bool:
    return fault.found.isascii() and bool(_MATLAB_ONLY.search(uncommented(span.text)))


def _unreadable_shock_line(word: str, names: list[str]) -> ShockPart:
    """Guess the target of a shock line that does not parse, so that its value becomes unknown."""
    if word == "stderr":  # the line before names it
        return ShockPart(target=None, value=None)
    if len(names) == 2:
        kind = "corr"
    elif word == "skew":
        kind = "skew"
    else:
        kind = "stderr"
    return ShockPart(Target(kind, tuple(names)), value=None)


def _planner_discount(piece: Piece) -> str:
    """Return the expression of a command's option planner_discount, or "" if it has none."""
    options, _ = bracketed(f"({piece.options})", 0)
    for option in options:
        name, _equals, value = option.partition("=")
        if name.strip().lower() == "planner_discount":
            return value
    return ""


def _note_assigned_names(lines: Iterable[Span], lines_by_name: dict[str, Span]) -> None:
    """Record in `lines_by_name` the last line that changes each name."""
    for line in lines:
        for name in assigned_names(line):
            if name not in lines_by_name or not is_self_assignment(line):
                lines_by_name[name] = line


def is_self_assignment(line: Span) -> bool:
    """Whether the line is `x = x;`, as macros that generate a block may write."""
    return bool(_SELF_ASSIGNMENT.fullmatch(uncommented(line.text)))


def assigned_names(line: Span) -> list[str]:
    """The name, or the [list of names], with which a line begins."""
    head = _ASSIGNED_NAMES.match(line.text)
    return _NAME.findall(head[0]) if head else []
