"""What lies in the repository at one moment."""

import os
from pathlib import Path
from typing import NamedTuple

from team_life.settings import SETTINGS_FILE, Settings


def real(path):
    return Path(os.path.realpath(path))


def canonical_path(path):
    """A file is its name in its real folder, so two links to one file are two places."""
    return real(Path(path).parent) / Path(path).name


def in_any_case(path):
    """The file that a stored path means, or None."""
    if path.parent.is_dir():
        alike = [sibling for sibling in path.parent.iterdir() if _is_namesake(sibling, path)]
        return next((sibling for sibling in alike if sibling.is_file()), None)
    return None


def _is_namesake(first, second):
    return first.name.lower() == second.name.lower()


class _SettingsAndPath(NamedTuple):
    settings: Settings  # the nearest ones on one way to a file
    path: Path  # of the file, from their folder


class Repository:
    def __init__(self, root):
        self.root = root
        self.folders = []  # each way to each of them
        self.paths = {}  # each way to a file, by its place
        self._search(root, above=())
        self.models = self._places_of(".mod", ".dyn")
        self.workbooks = self._places_of(".xlsx")
        folders = [root, *(place.parent for place in self.paths if place.name == SETTINGS_FILE)]
        self._settings_by_folder = {folder: Settings(folder) for folder in folders}
        self.settings_files = list(self._settings_by_folder.values())  # the root's may be missing

    def is_excluded(self, place):
        """Whether a file is excluded. Its real folder decides, as no link undoes an exclusion."""
        is_inside = place in self.paths[place]  # and not only behind a link
        ways = [place] if is_inside else self.paths[place]
        return all(settings.excludes(path) for settings, path in map(self._sighting, ways))

    def settings_for(self, model):
        """Only the nearest file counts. Between two that are as near, the real folder decides."""
        ways = sorted(self.paths[model], key=lambda path: path != model)
        sightings = [
            sighting for sighting in map(self._sighting, ways) if sighting.settings.file.exists()
        ]
        if not sightings:
            return self._settings_by_folder[self.root]
        return min(sightings, key=lambda sighting: len(sighting.path.parts)).settings

    def has_nested_settings(self, model):
        return self.settings_for(model).folder != self.root

    def table_for(self, model):
        settings = self.settings_for(model)
        sightings = map(self._sighting, self.paths[model])
        return settings.table_for(
            [sighting.path for sighting in sightings if sighting.settings is settings]
        )

    def contents(self):
        """The bytes of each file, and the target of each link."""
        contents = {}
        for place in self.paths:
            if place.is_symlink():
                contents[place] = place.readlink()
            contents[real(place)] = place.read_bytes()
        return contents

    def _sighting(self, path):
        folder = next(parent for parent in path.parents if real(parent) in self._settings_by_folder)
        return _SettingsAndPath(self._settings_by_folder[real(folder)], path.relative_to(folder))

    def _places_of(self, *suffixes):
        return [place for place in self.paths if place.suffix in suffixes]

    def _search(self, folder, above):
        real_folder = real(folder)
        if any(ancestor.is_relative_to(real_folder) for ancestor in above):
            return  # a link to a folder above itself
        self.folders.append(folder)
        for name in sorted(os.listdir(folder)):
            path = folder / name
            if os.path.isfile(path):
                self.paths.setdefault(real_folder / name, []).append(path)
            elif os.path.isdir(path) and name != ".git":
                self._search(path, (*above, real_folder))
