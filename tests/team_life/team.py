"""One history: its folder, its diary, and the product as the team runs it."""

import os
import random
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import translator
from team_life.models import INCLUDE_FILE, MEANS, include_text
from team_life.repository import Repository, real


class Fault(AssertionError):
    """The product has broken a property."""

    def __init__(self, kind, details, diary):
        super().__init__("\n".join([f"{kind}: {details}", *diary]))
        self.kind = kind


class CiRun(NamedTuple):
    files: tuple  # what it has seen
    folder: Path  # the working directory, from which its paths count
    typed: str
    diagnostics: tuple


class Team:
    def __init__(self, seed, counts):
        self.counts = counts
        self.dice = random.Random(seed)
        self.diary = []
        self.home = real(tempfile.mkdtemp())
        self.root = self.home / "repository"
        self.drive = self.home / "drive"  # outside the repository, for links to lead to
        (self.root / ".git").mkdir(parents=True)
        self._ci_run = None

    def leave(self):
        shutil.rmtree(self.home)

    def look(self):
        return Repository(self.root)

    def note(self, entry):
        self.diary.append(self._shortened(entry))

    def fail(self, kind, details):
        raise Fault(kind, self._shortened(details), self.diary)

    def _shortened(self, text):
        return text.replace(f"{self.root}{os.sep}", "/").replace(str(self.root), "/")

    def shake_the_dice(self, number):
        """All earlier numbers count too: Hypothesis repeats some, and begins each run with 0."""
        self.dice.seed(f"{self.dice.random()} {number}")

    def chance(self, probability):
        return self.dice.random() < probability

    def make_folder(self, folder):
        folder.mkdir(exist_ok=True)
        (folder / INCLUDE_FILE).write_text(include_text(self.dice.choice(MEANS)))

    def some_path_to(self, repository, place):
        return self.dice.choice(repository.paths[place])

    @contextmanager
    def working_in(self, folder):
        """As after `cd` in a shell, which remembers in PWD the links that it came through."""
        former_folder, former_variable = os.getcwd(), os.environ.get("PWD", "")
        os.chdir(folder)
        os.environ["PWD"] = str(folder)
        try:
            yield
        finally:
            os.chdir(former_folder)
            os.environ["PWD"] = former_variable

    def typed(self, path):
        """One of the ways to type an absolute path in the working directory."""
        from_here = os.path.relpath(path)
        spellings = [str(path), from_here, from_here, os.path.join(os.curdir, from_here)]
        folder_by_shell = Path(os.environ["PWD"])
        if path.is_relative_to(folder_by_shell):
            spellings.append(str(path.relative_to(folder_by_shell)))
        if os.path.exists(from_here.upper()):  # the disk ignores letter case
            spellings.append(from_here.upper())
        return self.dice.choice(spellings)

    def check(self, *paths, **options):
        result = translator.check(*paths, require_workbook=True, **options)
        self.refuse_crashes(result.diagnostics)
        return result

    def ci_run(self):
        """The check of the whole repository, from some folder. It runs again once files change."""
        repository = self.look()
        files = (repository.paths, repository.contents())
        if self._ci_run is None or self._ci_run.files != files:
            folder = self.dice.choice([self.root, self.dice.choice(repository.folders)])
            with self.working_in(folder):
                typed = self.typed(self.root)
                self._ci_run = CiRun(files, folder, typed, self.check(typed).diagnostics)
        return self._ci_run

    def refuse_crashes(self, diagnostics):
        for diagnostic in diagnostics:
            if diagnostic.code == "internal-error":
                self.fail("a crash", str(diagnostic))
