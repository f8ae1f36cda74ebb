"""Paths, such as "columns[0,1]/excite[2:4]", by which neurons are chosen."""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import spikeloom as sl
from spikeloom_workbench._networks.checks import Ints, Shape

Paths: TypeAlias = str | Sequence[str]
Index: TypeAlias = tuple[int | slice, ...]

_STEP = re.compile(r"([^\[\]]+)(?:\[([^\[\]]*)\])?")
_NUMBER = re.compile(r"-?[0-9]{1,18}")


class Step(NamedTuple):
    """A name, with the indices that follow it."""

    name: str
    indices: Index

    def fitted(self, shape: Shape) -> Index:
        """Return the indices, or raise InputError if any is outside `shape` or chooses nothing."""
        if len(self.indices) > len(shape):
            raise sl.InputError(
                f"{self.name!r} takes {len(shape) or 'no'} "
                f"{'index' if len(shape) < 2 else 'indices'}, not {len(self.indices)}."
            )
        for index, side in zip(self.indices, shape, strict=False):
            if isinstance(index, int):
                fits, shown = -side <= index < side, f"index {index}"
            else:
                ends = (index.start, index.stop)
                fits = bool(range(side)[index]) and all(abs(end or 0) <= side for end in ends)
                shown = "range " + ":".join("" if end is None else str(end) for end in ends)
            if not fits:
                raise sl.InputError(
                    f"{self.name!r} has no {shown}. That side runs from 0 to {side - 1}."
                )
        return self.indices

    def __str__(self) -> str:
        return self.name + (f"[{','.join(map(str, self.indices))}]" if self.indices else "")

    def of(self, ids: Ints) -> Ints:
        return ids[(*self.fitted(ids.shape), ...)]


def parse(path: str) -> list[Step]:
    steps = []
    for text in path.split("/"):
        if not (match := _STEP.fullmatch(text.strip())):
            raise _malformed(path)
        fields = [] if match[2] is None else match[2].split(",")
        steps.append(Step(match[1].strip(), tuple(_index(field, path) for field in fields)))
    return steps


def listed(paths: Paths) -> tuple[str, ...]:
    several = tuple(paths) if isinstance(paths, list | tuple) else (paths,)
    if not several or not all(isinstance(path, str) for path in several):
        raise _malformed(paths)
    return tuple(map(str, several))


def _index(field: str, path: str) -> int | slice:
    texts = [text.strip() for text in field.split(":")]
    if len(texts) == 1 and _NUMBER.fullmatch(texts[0]):
        return int(texts[0])
    if len(texts) in (2, 3) and all(not text or _NUMBER.fullmatch(text) for text in texts):
        index = slice(*(int(text) if text else None for text in texts))
        if index.step != 0:
            return index
    raise _malformed(path)


def _malformed(path: object) -> sl.InputError:
    return sl.InputError(
        f"{path!r:.80} is not a path. Write one like 'columns[0,1]/excite[2:4]', or a list of them."
    )
