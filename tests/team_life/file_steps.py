"""The team renames, moves, copies and links files and folders."""

import os
import shutil

from team_life.repository import real
from team_life.update_functions import usual_function

_STEMS = ("nk", "NK", "rbc", "sw 07")
_FOLDER_NAMES = ("ea", "us", "archive", "old runs")
_MOST_FILES = 6  # models and workbooks. More only make a history slow
_MOST_FOLDERS = 7


def has_room_for_more(repository):
    return len(repository.models) + len(repository.workbooks) < _MOST_FILES


def new_model_path(team, repository):
    suffix = team.dice.choice([".mod"] * 5 + [".dyn"])
    return _if_free(team.dice.choice(repository.folders) / (team.dice.choice(_STEMS) + suffix))


def new_workbook_path(team, repository):
    name = team.dice.choice(["team.xlsx", f"{team.dice.choice(_STEMS)}_prior.xlsx"])
    return _if_free(team.dice.choice(repository.folders) / name)


def _new_folder_path(team, repository):
    parent = team.dice.choice([team.root, team.dice.choice(repository.folders)])
    return _if_free(parent / team.dice.choice(_FOLDER_NAMES))


def _if_free(path):
    """Return the path, or None if its name is taken in any letter case, as on Windows."""
    if path.name.lower() in map(str.lower, os.listdir(path.parent)):
        return None
    return path


def _some_files_and_new_paths(team, repository):
    """A model, a workbook or both, with another name or in another folder."""
    if not (repository.models or repository.workbooks):
        return {}
    file = team.dice.choice([*repository.models, *repository.workbooks])
    stem = file.stem.removesuffix("_prior")
    files = [file]
    if team.chance(0.6):
        together = (f"{stem}.mod", f"{stem}.dyn", f"{stem}_prior.xlsx")
        files = [file.parent / name for name in together if file.parent / name in repository.paths]

    folder, new_stem = file.parent, stem
    if team.chance(0.5):
        folder = team.dice.choice(repository.folders)
    else:
        new_stem = team.dice.choice(_STEMS)
    new_paths = {path: folder / path.name.replace(stem, new_stem) for path in files}
    for function in [usual_function(path) for path in files if path.suffix == ".xlsx"]:
        if function in repository.paths and new_stem == stem and team.chance(0.7):
            new_paths[function] = folder / function.name
    return new_paths


def move_files(team):
    for old, new in _some_files_and_new_paths(team, team.look()).items():
        is_only_respelt = new.parent == old.parent and new.name.lower() == old.name.lower()
        if _if_free(new) or is_only_respelt:
            team.note(f"move {old} to {new}")
            old.rename(new)


def rename_a_model(team):
    """Rename a model, but not its workbooks, its functions or its table in the settings."""
    if models := team.look().models:
        old = team.dice.choice(models)
        if new := _if_free(old.with_stem(team.dice.choice(_STEMS))):
            team.note(f"move {old} to {new}")
            team.counts["models renamed alone"] += 1
            old.rename(new)


def copy_a_workbook(team):
    repository = team.look()
    if repository.workbooks and has_room_for_more(repository):
        old = team.dice.choice(repository.workbooks)
        _copy(team, old, old.with_stem(f"{old.stem} - Copy"))


def copy_files(team):
    repository = team.look()
    if has_room_for_more(repository):
        for old, new in _some_files_and_new_paths(team, repository).items():
            _copy(team, old, new)


def _copy(team, old, new):
    if _if_free(new):
        team.note(f"copy {old} to {new}")
        shutil.copyfile(old, new)


def link_files(team):
    repository = team.look()
    if has_room_for_more(repository):
        for target, link in _some_files_and_new_paths(team, repository).items():
            if _if_free(link):
                _link(team, link, target)


def _link(team, link, target):
    team.note(f"link {link} to {target}")
    link.symlink_to(os.path.relpath(target, real(link.parent)))


def link_a_folder(team):
    repository = team.look()
    link = _new_folder_path(team, repository)
    if link and len(repository.folders) < _MOST_FOLDERS:
        target = real(team.dice.choice([*repository.folders, team.drive]))
        if not target.exists():
            team.make_folder(target)
        _link(team, link, target)


def make_a_folder(team):
    repository = team.look()
    folder = _new_folder_path(team, repository)
    if folder and len(repository.folders) < _MOST_FOLDERS:
        team.note(f"make {folder}")
        team.make_folder(folder)


def move_or_copy_a_folder(team):
    repository = team.look()
    folders = [
        folder for folder in repository.folders if folder != team.root and not folder.is_symlink()
    ]
    new = _new_folder_path(team, repository)
    if not (folders and new):
        return
    old = team.dice.choice(folders)
    if real(new).is_relative_to(real(old)):
        return
    has_room = has_room_for_more(repository) and len(repository.folders) < _MOST_FOLDERS
    if has_room and team.chance(0.5):
        team.note(f"copy {old} to {new}")
        shutil.copytree(real(old), real(new), symlinks=True)
    else:
        team.note(f"move {old} to {new}")
        real(old).rename(real(new))
