"""What lies in the repository at one moment."""

import os
from pathlib import Path

from team_life.settings import Settings


def real(path):
    return Path(os.path.realpath(path))


def place_of(path):
    """A file is its name in its real folder, so two links to one file are two places."""
    return real(Path(path).parent) / Path(path).name


def in_any_case(path):
    """The file that a stored path means, or None."""
    if path.parent.is_dir():
        alike = [each for each in path.parent.iterdir() if _is_namesake(each, path)]
        return next((each for each in alike if each.is_file()), None)
    return None


def _is_namesake(first, second):
    return first.name.lower() == second.name.lower()


class Repository:
    def __init__(self, root):
        self.root = root
        self.settings = Settings(root)
        self.folders = []  # each way to each of them
        self.paths = {}  # each way to a file, by its place
        self._search(root, above=())
        self.models = self._places_of(".mod", ".dyn")
        self.workbooks = self._places_of(".xlsx")

    def is_excluded(self, place):
        """By every path to it, or by its real folder, whose exclusion no link undoes."""
        return self.settings.excludes(self.paths[place]) or self.settings.excludes([place])

    def contents(self):
        """The bytes of each file, and the target of each link."""
        contents = {}
        for place in self.paths:
            if place.is_symlink():
                contents[place] = place.readlink()
            contents[real(place)] = place.read_bytes()
        return contents

    def _places_of(self, *suffixes):
        return [place for place in self.paths if place.suffix in suffixes]

    def _search(self, folder, above):
        real_folder = real(folder)
        if any(each.is_relative_to(real_folder) for each in above):
            return  # a link to a folder above itself
        self.folders.append(folder)
        for name in sorted(os.listdir(folder)):
            path = folder / name
            if os.path.isfile(path):
                self.paths.setdefault(real_folder / name, []).append(path)
            elif os.path.isdir(path) and name != ".git":
                self._search(path, (*above, real_folder))
