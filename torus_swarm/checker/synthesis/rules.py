"""From an action for each view to a table that is fit to read.

Only reachable views matter. Rules for views that differ in a few cells become one with wildcards
there, as long as it matches no reachable view on which the robot must do something else.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from torus_swarm.model.arrays import Flags, Ints, Numbering
from torus_swarm.model.senses import Senses
from torus_swarm.model.symmetry import seen_step
from torus_swarm.model.tables.cells import ANYTHING, ROBOTS, Cell, Content
from torus_swarm.model.tables.rule import Rule, exact_rule
from torus_swarm.model.view import Action, Move, View

_NEAREST_TRIED = 40
_ANY_ROBOTS = Cell.of(Content(ROBOTS))


class _Image(NamedTuple):
    """One image of a view: the view's number, and a rule that matches this image alone."""

    view: int
    rule: Rule


def rules_for(actions: dict[View, Action], senses: Senses, taken: set[str]) -> list[Rule]:
    """Return rules that give each view its action, under names that are not `taken`.

    A robot that matches no rule stays, so staying needs no rule.
    """
    alike: dict[object, list[_Image]] = {}
    for number, (view, action) in enumerate(actions.items()):
        for frame, image in zip(view.frames, view.images(view.frames), strict=True):
            turned = replace(action, move=Move(seen_step(action.step, frame)))
            rule = exact_rule("", image, turned, senses)
            # With lights, the robot's own cell is never a wildcard.
            own = (view.colour, rule.cells[0]) if view.colour else None
            alike.setdefault((rule.shape, own), []).append(_Image(number, rule))
    rules = [rule for images in alike.values() for rule in _covering(images)]
    names = (name for number in count(1) if (name := f"r{number}") not in taken)
    return [replace(rule, name=name) for rule, name in zip(rules, names, strict=False)]


def _covering(images: list[_Image]) -> Iterator[Rule]:
    """Yield few rules that give each of these images, all of one shape, its action."""
    cells = Numbering[Cell]()
    pictures = np.array([cells.number_all(image.rule.cells) for image in images])
    views = np.array([image.view for image in images])
    actions = [(image.rule.move, image.rule.colour) for image in images]
    # A symmetric view has equal images, and the action of each of them is right for all.
    right: dict[tuple[Move, str | None], set[bytes]] = {}
    for picture, action in zip(pictures, actions, strict=True):
        right.setdefault(action, set()).add(picture.tobytes())
    is_right = {
        action: np.array([picture.tobytes() in own for picture in pictures])
        for action, own in right.items()
    }
    is_left = np.array([action != (Move.STAY, None) for action in actions])
    found = []
    while is_left.any():
        first = int(is_left.argmax())
        differs = pictures != pictures[first]
        is_wild = _wildcards(differs, is_right[actions[first]], is_left)
        covered = set(views[_matches(differs, is_wild)].tolist())
        is_left &= ~np.isin(views, list(covered))
        found.append((_widened(images[first].rule, np.flatnonzero(is_wild)), covered))
    for place, (rule, covered) in enumerate(found):
        if covered.difference(*(other for _, other in found[:place] + found[place + 1 :])):
            yield rule
        else:
            covered.clear()


def _wildcards(differs: Flags, is_right: Flags, is_left: Flags) -> Flags:
    """Flag the cells of a rule that may become wildcards without matching a wrong image.

    `differs` has a row for each image: the cells in which it is unlike the rule.
    """
    is_wild = np.zeros(differs.shape[1], dtype=np.bool_)
    others = np.flatnonzero(is_right & is_left)
    for other in others[np.argsort(differs[others].sum(axis=1), kind="stable")][:_NEAREST_TRIED]:
        if is_right[_matches(differs, wider := is_wild | differs[other])].all():
            is_wild = wider
    return is_wild


def _matches(differs: Flags, is_wild: Flags) -> Flags:
    matches: Flags = np.count_nonzero(differs[:, ~is_wild], axis=1) == 0
    return matches


def _widened(rule: Rule, places: Ints) -> Rule:
    for place in places.tolist():
        rule = rule.with_cell(place, ANYTHING if place else _ANY_ROBOTS)
    return rule
