"""Running the directives: from a file with macros to text without them."""

import os
import re
from pathlib import Path
from typing import NoReturn

from translator._base import limits
from translator._base.budget import Cost, call_with_large_frame
from translator._base.diagnostics import Report
from translator._base.options import OptionError, Options
from translator._dynare.expressions.parser import SyntaxFaultError
from translator._dynare.expressions.trees import Constant, Name
from translator._dynare.macro.evaluation import MacroEvaluator
from translator._dynare.macro.includes import Includes
from translator._dynare.macro.syntax import PARSER, Definition, Directive, MacroNode, parse_file
from translator._dynare.macro.values import MacroBudget, MacroError, pasted_text, weight
from translator._dynare.releases import Release
from translator._dynare.text.positions import Expansion, File, Source, Span

# Such as `// --+ options: -Dk=3, -Iinc +--`. It counts only on the first line that is not empty.
_OPTIONS_LINE = re.compile(r"\s*+//[ \t]*--\+[ \t]*options:(?P<options>[^+\n]*)\+--")
# Macros that use any of this cannot have been written for a release before 4.6.
_NEW_SYNTAX = re.compile(
    r"""\d\. | \.\d                        # a decimal point
      | \^
      | \b(true|false|elseif|when)\b
      | \[[^\]\[]*\bfor\b                  # a comprehension
      | \b(?!length|if|in)\w+\(            # a call of any function but length
    """,
    re.VERBOSE | re.IGNORECASE,
)


def expand(
    file: File, options: Options, release: Release, report: Report, included: set[str]
) -> Source:
    """Return the text that Dynare's parser would see. Adds each included path to `included`."""
    expander = _Expander(file, release, report, included)
    # As in Dynare, the user's options come after those of the file, and so they win.
    expander.apply_options_line(file)
    for folder in options.include_dirs:
        expander.add_folder(folder)
    for name, value in options.defines.items():
        expander.apply_user_define(name, value)
    return call_with_large_frame(lambda: expander.expand(file))


class _Expander:
    """Runs the directives of a model and of its includes, and collects the text that they give."""

    def __init__(self, file: File, release: Release, report: Report, included: set[str]) -> None:
        self._release = release
        self._report = report
        self._budget = MacroBudget(Span(file, 0, 0), report)
        self._evaluator = MacroEvaluator(release, self._budget, report)
        self._user_names: set[str] = set()  # from the user's -D, until the file defines them too
        self._directives_run: dict[int, Span] = {}  # by the id of each directive
        self._depth = 0

        # An included file is identified by its real path.
        self._includes = Includes(Path(file.name).parent, report)
        self._included = included
        self._located: dict[str, tuple[Path, str]] = {}  # name -> the path found, and the real one
        self._parsed: dict[str, list[MacroNode]] = {}
        self._open_files = [os.path.realpath(file.name)]

        # The output: each piece of text, and where it came from.
        self._pieces = [""]
        self._origins = [Span(file, 0, 0)]
        self._size = 0

    def apply_options_line(self, file: File) -> None:
        line = _OPTIONS_LINE.match(file.text)
        if not line:
            return
        # Dynare cuts the line at commas and blanks, even inside a value.
        for option in re.findall(r"[^,\s]+", line["options"]):
            if option.startswith("-I"):
                self.add_folder(option.removeprefix("-I"))
            elif option.startswith("-D"):
                name, equals, value = option.removeprefix("-D").partition("=")
                problem = self._define_option(name, value if equals else None)
                if problem:
                    where = file.locate(line.start("options"))
                    self._report.stop("macro-error", where, problem, "Fix the option.")

    def apply_user_define(self, name: str, value: str | None) -> None:
        problem = self._define_option(name, value)
        if problem:
            raise OptionError(problem)
        self._user_names.add(name)

    def add_folder(self, name: str) -> None:
        self._budget.spend(Cost.FOLDER_SEARCHED, len(self._includes.folders))
        self._includes.add_folder(name)

    def _define_option(self, name: str, value: str | None) -> str | None:
        """Apply a -D option. Returns what is wrong with it, if anything."""
        text = name if value is None else f"{name}={value}"
        self._budget.spend(Cost.CHARACTER_PARSED, len(text))
        try:
            definition = PARSER.parse(text, "definition")
            match definition:
                case Definition(_, Name(word), None) if not self._evaluator.is_variable(word):
                    # The user meant a string, and the shell has removed its quotes.
                    definition = Definition(name, Constant(word))
            self._evaluator.define(definition)
        except SyntaxFaultError:
            return f"-D{text} is no macro definition; a string needs double quotes of its own"
        except MacroError as error:
            return f"-D{text}: {error.message}"
        return None

    def expand(self, file: File) -> Source:
        self._run(parse_file(file, self._budget, self._report))
        self._warn_of_old_readings()
        return Expansion(self._pieces, self._origins)

    def _warn_of_old_readings(self) -> None:
        old_readings = self._evaluator.old_readings
        if not old_readings or not self._may_be_older_than_4_6():
            return
        for where, reading in old_readings:
            read_as = None if reading.is_reproduced else "Dynare 4.6 and later"
            self._release.warn(self._report, where, reading.description, read_as=read_as)

    def _may_be_older_than_4_6(self) -> bool:
        if self._release.integer_macros:
            return True
        return not any(_NEW_SYNTAX.search(span.text) for span in self._directives_run.values())

    def _run(self, nodes: list[MacroNode]) -> None:
        self._depth += 1
        if self._depth > limits.CONTROL_DEPTH + 1:
            self._budget.exceed(f"includes and directives more than {limits.CONTROL_DEPTH} deep")
        for node in nodes:
            if isinstance(node, Span):
                self._emit(node.text, node)
                continue
            self._enter(node)
            try:
                self._run_directive(node)
            except MacroError as error:
                self._fail(node, error)
        self._depth -= 1

    def _enter(self, node: Directive) -> None:
        self._budget.span = node.span
        self._directives_run[id(node)] = node.span
        self._budget.spend(Cost.DIRECTIVE)

    def _fail(self, node: Directive, error: MacroError) -> NoReturn:
        offset = 0 if error.offset is None else node.argument_offset + error.offset
        self._report.stop("macro-error", node.span.at(offset), error.message, error.remedy)

    def _run_directive(self, node: Directive) -> None:
        match node.keyword:
            case "paste":
                self._emit(self._argument_as_text(node), node.span)
            case "define":
                self._define(node)
            case "if" | "ifdef" | "ifndef":
                self._run(self._chosen_body(node))
            case "for":
                for _ in self._evaluator.iterate(node.argument):
                    self._run(node.body)
                    self._budget.span = node.span  # the next round belongs to this directive
            case "include":
                self._include(self._string_argument(node), node.span)
            case "includepath":
                self.add_folder(self._string_argument(node))
            case "error":
                remedy = "The model stops itself here: look at its macro variables and your -D."
                raise MacroError(f"@#error: {self._argument_as_text(node)[:500]}", remedy)
            case "echo":
                self._argument_as_text(node)  # not shown, but a fault in it stops Dynare

    def _define(self, node: Directive) -> None:
        name = node.argument.name
        user_value = ""
        if name in self._user_names and self._evaluator.is_variable(name):
            user_value = pasted_text(self._evaluator.variable(name))
        self._user_names.discard(name)
        self._evaluator.define(node.argument)
        if user_value:
            self._warn_if_overridden(name, user_value, node.span)

    def _warn_if_overridden(self, name: str, user_value: str, definition: Span) -> None:
        uses_old_value = len(re.findall(rf"\b{name}\b", definition.text)) > 1  # as in x = x + 1
        if uses_old_value or pasted_text(self._evaluator.variable(name)) == user_value:
            return
        message = f"-D{name}={user_value[:80]} is overridden by this @#define, as it is in Dynare"
        remedy = f"Put the line between @#ifndef {name} and @#endif."
        self._report.add("unused-setting", definition.at(), message, remedy)

    def _chosen_body(self, node: Directive) -> list[MacroNode]:
        for branch in (node, *node.alternatives):
            if self._condition_holds(branch):
                return branch.body
        return []

    def _condition_holds(self, branch: Directive) -> bool:
        self._enter(branch)
        if branch.keyword == "else":
            return True
        if branch.keyword in ("ifdef", "ifndef"):
            if not isinstance(branch.argument, Name):
                raise MacroError(f"@#{branch.keyword} takes a single name")
            # Unlike defined(), these do not see macro functions.
            is_defined = self._evaluator.is_variable(branch.argument.name)
            return is_defined if branch.keyword == "ifdef" else not is_defined
        try:
            return self._evaluator.truth(branch.argument)
        except MacroError as error:
            self._fail(branch, error)

    def _argument_as_text(self, node: Directive) -> str:
        value = self._evaluator.value(node.argument)
        self._budget.spend(Cost.ITEM_VISITED, weight(value))
        return pasted_text(value)

    def _string_argument(self, node: Directive) -> str:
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
        path, real_path = self._locate(name, span)
        self._included.add(real_path)
        if real_path not in self._parsed:
            file = self._includes.read(path, span.at())
            self._parsed[real_path] = parse_file(file, self._budget, self._report)
        self._stop_on_include_cycle(path, real_path, span)
        self._budget.span = span
        self._open_files.append(real_path)
        self._run(self._parsed[real_path])
        self._open_files.pop()
        self._emit("\n", span)  # the file's last line may have no line end

    def _locate(self, name: str, span: Span) -> tuple[Path, str]:
        # The answer stays right when a folder is added, since that one is searched last.
        if name not in self._located:
            self._budget.spend(Cost.FOLDER_SEARCHED, len(self._includes.folders) + 5)
            path = self._includes.locate(name, span.at())
            self._located[name] = (path, os.path.realpath(path))
        return self._located[name]

    def _stop_on_include_cycle(self, path: Path, real_path: str, span: Span) -> None:
        """Stop with an error if the includes form a cycle.

        A file may include itself under a condition, so a cycle counts only near the depth limit.
        """
        is_near_limit = self._depth >= limits.CONTROL_DEPTH - 5
        if is_near_limit and self._open_files.count(real_path) > 1:
            cycle = self._open_files[self._open_files.index(real_path) :]
            names = " -> ".join(os.path.basename(file) for file in dict.fromkeys(cycle))
            message = f"the includes form a cycle: {names} -> {path.name}"
            self._report.stop("include-error", span.at(), message, "Remove one of them.")
