"""Has Dynare estimate models, each in its own folder, and keeps what it saves."""

import contextlib
import shutil
from dataclasses import dataclass
from pathlib import Path

from outside import preprocess, with_dynare

from random_runs.mod_text import files_of, mod_text, write_model
from random_runs.models import Model, Sampler

OUTCOME = "outcome.txt"
FINISHED = "finished"

# Octave cannot put a function handle into a MAT file, as MATLAB does.
DROP_HANDLE = "options_.prior_restrictions.routine = [];\n"
BEFORE_SAVING = "oo_.time = toc"

# The driver clears all variables, so the outcome's file is found by the working folder.
ESTIMATE = """
cd('{folder}');
try
  {name}.driver;
  outcome = '{finished}';
catch failure
  outcome = failure.message;
end
file = fopen('{outcome}', 'w'); fputs(file, outcome); fclose(file);
"""


@dataclass(frozen=True)
class Run:
    model: Model
    folder: Path

    @property
    def mod_file(self):
        return self.folder / f"{self.model.name}.mod"

    @property
    def results(self):
        return self.output_file("results")

    def output_file(self, kind):
        return self.folder / self.model.name / "Output" / f"{self.model.name}_{kind}.mat"

    @property
    def saved_files(self):
        return sorted(self.folder.rglob("*.mat"))

    def writer_of(self, file):
        """The number of the last estimation that wrote the file; None if it has no estimates."""
        if file == self.results:
            return self.model.last
        is_from_optimizer = file == self.output_file("mode")
        is_from_sampler = file in (self.output_file("mh_mode"), self.output_file("mean"))
        for number in range(self.model.last, 0, -1):
            sampler = self.model.estimations[number - 1].sampler
            if (is_from_optimizer and sampler.finds_mode) or (is_from_sampler and sampler.draws):
                return number
        return None

    @property
    def files_with_last_estimates(self):
        files = [file for file in self.saved_files if self.writer_of(file) == self.model.last]
        if self.model.estimations[-1].sampler is Sampler.NOTHING:
            files.remove(self.results)
        return files

    @property
    def refusal(self):
        """Dynare's message if it stopped, else None."""
        outcome = (self.folder / OUTCOME).read_text()
        return None if outcome == FINISHED else outcome

    @property
    def is_kept(self):
        """Whether the folder holds a run of this very model."""
        for name, text in files_of(self.model).items():
            path = self.folder / name
            if not path.exists() or path.read_text() != text:
                return False
        return (self.folder / OUTCOME).exists()


def estimate(runs):
    """In one Octave process, whose start is slow. The models' names must differ."""
    missing = [run for run in runs if not run.is_kept]
    if not missing:
        return
    code = "".join(prepare(run) for run in missing)
    with contextlib.chdir(missing[0].folder):
        with_dynare(code)


def prepare(run):
    """Returns the Octave code that estimates the model."""
    shutil.rmtree(run.folder, ignore_errors=True)
    write_model(run.model, run.folder)
    text = mod_text(run.model)
    with contextlib.chdir(run.folder):
        assert preprocess(text, name=run.model.name), text
    driver = run.folder / f"+{run.model.name}" / "driver.m"
    driver.write_text(driver.read_text().replace(BEFORE_SAVING, DROP_HANDLE + BEFORE_SAVING))
    folder = run.folder.absolute().as_posix()
    return ESTIMATE.format(folder=folder, name=run.model.name, finished=FINISHED, outcome=OUTCOME)
