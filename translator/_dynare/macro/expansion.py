"""Running the directives: from a file with macros to text without them."""

import os
import re
from pathlib import Path
from typing import NoReturn

from translator._base import limits
from translator._base.budget import Cost
from translator._base.diagnostics import Report
from translator._base.options import OptionError, Options
from translator._dynare.expressions.parser import SyntaxFaultError
from translator._dynare.expressions.trees import Constant, Name
from translator._dynare.macro.evaluation import RANKS_EQUALLY, Evaluator
from translator._dynare.macro.includes import Includes
from translator._dynare.macro.syntax import PARSER, Definition, Directive, parse_file
from translator._dynare.macro.values import MacroBudget, MacroError, as_text, weight
from translator._dynare.releases import Release
from translator._dynare.text.positions import Expansion, File, Source, Span

_OPTIONS_LINE = re.compile(r"\s*+//[ \t]*--\+[ \t]*options:([^+\n]*)\+--")
# Macros that use any of this cannot have been written for a release before 4.6.
_NEW_SYNTAX = re.compile(
    r"\d\.|\.\d|\^|\b(true|false|elseif|when)\b|\[[^\]\[]*\bfor\b|\b(?!length|if|in)\w+\(", re.I
)


def expand(
    file: File, options: Options, release: Release, report: Report, included: set[str]
) -> Source:
    """The text that Dynare's parser would see. Adds each included file's path to `included`."""
    expander = _Expander(file, release, report, included)
    line = _OPTIONS_LINE.match(file.text)
    for word in re.findall(r"[^,\s]+", line[1]) if line else ():
        if word.startswith("-I"):
            expander.add_folder(word[2:])
        elif word.startswith("-D"):
            name, equals, value = word[2:].partition("=")
            if problem := expander.define(name, value if equals else None):
                assert line
                report.stop("macro-error", file.locate(line.start(1)), problem, "Fix the option.")
    for folder in options.include_dirs:
        expander.add_folder(folder)
    for name, given in options.defines.items():
        if problem := expander.define(name, given):
            raise OptionError(problem)
        expander.given.add(name)
    return expander.expand(file)


class _Expander:
    def __init__(self, file: File, release: Release, report: Report, included: set[str]) -> None:
        self._release, self._report, self._included = release, report, included
        self._budget = MacroBudget(Span(file, 0, 0), report)
        self._evaluator = Evaluator(release, self._budget, report)
        self._includes = Includes(Path(file.name).parent, report)
        self._trees: dict[str, list[Directive | Span]] = {}
        self._places: dict[str, tuple[Path, str]] = {}
        self._open_files = [os.path.realpath(file.name)]
        self._pieces = [""]
        self._origins = [Span(file, 0, 0)]
        self._size = 0
        self._depth = 0
        self.given: set[str] = set()  # the user's -D, until the file defines it too
        self._directives: dict[int, Span] = {}

    def add_folder(self, name: str) -> None:
        self._budget.spend(Cost.FOLDER_SEARCHED, len(self._includes.folders))
        self._includes.add_folder(name)

    def define(self, name: str, value: str | None) -> str | None:
        """A -D option; returns what is wrong with it."""
        text = name if value is None else f"{name}={value}"
        self._budget.spend(Cost.CHARACTER_PARSED, len(text))
        try:
            definition = PARSER.parse(text, "definition")
            match definition:
                case Definition(_, Name(word), None) if not self._evaluator.is_variable(word):
                    definition = Definition(name, Constant(word))  # a shell ate its quotes
            self._evaluator.define(definition)
        except SyntaxFaultError:
            return f"-D{text} is no macro definition; a string needs double quotes of its own"
        except MacroError as error:
            return f"-D{text}: {error.message}"
        return None

    def expand(self, file: File) -> Source:
        self._run(parse_file(file, self._budget, self._report))
        differences = self._evaluator.read_otherwise_before_4_6
        if differences and (
            self._release.integer_macros
            or not any(_NEW_SYNTAX.search(span.text) for span in self._directives.values())
        ):
            for where, what in differences:
                later = "Dynare 4.6 and later" if what == RANKS_EQUALLY else None  # not reproduced
                self._release.warn(self._report, where, what, read_as=later)
        return Expansion(self._pieces, self._origins)

    def _run(self, nodes: list[Directive | Span]) -> None:
        self._depth += 1
        if self._depth > limits.CONTROL_DEPTH + 1:
            self._budget.exceed(f"includes and directives more than {limits.CONTROL_DEPTH} deep")
        for node in nodes:
            if isinstance(node, Span):
                self._emit(node.text, node)
                continue
            self._enter(node)
            try:
                self._obey(node)
            except MacroError as error:
                self._fail(node, error)
        self._depth -= 1

    def _enter(self, node: Directive) -> None:
        self._budget.span = self._directives[id(node)] = node.span
        self._budget.spend(Cost.DIRECTIVE)

    def _fail(self, node: Directive, error: MacroError) -> NoReturn:
        offset = 0 if error.offset is None else node.argument_offset + error.offset
        self._report.stop("macro-error", node.span.at(offset), error.message, error.remedy)

    def _obey(self, node: Directive) -> None:
        evaluator = self._evaluator
        match node.keyword:
            case "paste":
                self._emit(self._text(node), node.span)
            case "define":
                self._define(node)
            case "if" | "ifdef" | "ifndef":
                taken = next(filter(self._holds, [node, *node.alternatives]), None)
                self._run(taken.body if taken else [])
            case "for":
                for _ in evaluator.iterate(node.argument):
                    self._run(node.body)
                    self._budget.span = node.span
            case "include":
                self._include(self._string(node), node.span)
            case "includepath":
                self.add_folder(self._string(node))
            case "error":
                remedy = "The model stops itself here: look at its macro variables and your -D."
                raise MacroError(f"@#error: {self._text(node)[:500]}", remedy)
            case "echo":
                self._text(node)  # not shown, but a fault in it stops Dynare

    def _define(self, node: Directive) -> None:
        evaluator, name = self._evaluator, node.argument.name
        given = (
            as_text(evaluator.variable(name))
            if name in self.given and evaluator.is_variable(name)
            else None
        )
        self.given.discard(name)
        evaluator.define(node.argument)
        uses_it = len(re.findall(rf"\b{name}\b", node.span.text)) > 1 if given else False
        if given and not uses_it and as_text(evaluator.variable(name)) != given:
            message = f"-D{name}={given[:80]} is overridden by this @#define, as it is in Dynare"
            remedy = f"Put the line between @#ifndef {name} and @#endif."
            self._report.add("unused-setting", node.span.at(), message, remedy)

    def _holds(self, branch: Directive) -> bool:
        self._enter(branch)
        if branch.keyword in ("ifdef", "ifndef"):
            if not isinstance(branch.argument, Name):
                raise MacroError(f"@#{branch.keyword} takes a single name")
            return self._evaluator.is_variable(branch.argument.name) == (branch.keyword == "ifdef")
        try:
            return branch.keyword == "else" or self._evaluator.truth(branch.argument)
        except MacroError as error:
            self._fail(branch, error)

    def _text(self, node: Directive) -> str:
        value = self._evaluator.value(node.argument)
        self._budget.spend(Cost.ITEM_VISITED, weight(value))
        return as_text(value)

    def _string(self, node: Directive) -> str:
        value = self._evaluator.value(node.argument)
        if not isinstance(value, str):
            raise MacroError(f"@#{node.keyword} takes a string, in double quotes")
        return value

    def _emit(self, text: str, origin: Span) -> None:
        self._budget.spend(Cost.TEXT_EMITTED)
        self._size += len(text)
        if self._size > limits.MACRO_OUTPUT:
            self._budget.exceed(f"the macros give more than {limits.MACRO_OUTPUT:,} characters")
        if text:
            self._pieces.append(text)
            self._origins.append(origin)

    def _include(self, name: str, span: Span) -> None:
        if name not in self._places:  # a folder that is added later is searched later
            self._budget.spend(Cost.FOLDER_SEARCHED, len(self._includes.folders) + 5)
            found = self._includes.locate(name, span.at())
            self._places[name] = found, os.path.realpath(found)
        path, identity = self._places[name]
        self._included.add(identity)
        if identity not in self._trees:
            file = self._includes.read(path, span.at())
            self._trees[identity] = parse_file(file, self._budget, self._report)
        # A file may include itself under a condition; a cycle is one that goes on and on.
        if self._open_files.count(identity) > 1 and self._depth >= limits.CONTROL_DEPTH - 5:
            cycle = self._open_files[self._open_files.index(identity) :]
            names = " -> ".join(os.path.basename(each) for each in dict.fromkeys(cycle))
            message = f"the includes form a cycle: {names} -> {path.name}"
            self._report.stop("include-error", span.at(), message, "Remove one of them.")
        self._budget.span = span
        self._open_files.append(identity)
        self._run(self._trees[identity])
        self._open_files.pop()
        self._emit("\n", span)  # its last line may have no end
