"""The outcomes of a run, one a line, in a file that only grows and survives being cut off."""

import json
import os
import zlib
from collections.abc import Iterable
from pathlib import Path

import spikeloom as sl
from spikeloom_cluster._sweeps.job import Job, Outcome
from spikeloom_cluster._sweeps.values import decoded


class Journal:
    """A line is a CRC-32, a space and JSON. The last line for a job counts."""

    def __init__(self, path: Path) -> None:
        self.successes: dict[str, Outcome] = {}
        self.failures: dict[str, Outcome] = {}
        self._path, self._whole_bytes = path, 0
        try:
            with path.open("rb") as file:
                damaged = [at for at, line in enumerate(file, 1) if not self._read(line)]
        except FileNotFoundError:
            return
        except OSError as error:
            raise sl.FileError(f"{path} cannot be read: {error.strerror}.") from None
        if damaged:
            sl.warn(
                f"{path}, line {damaged[0]}: this is damaged ({len(damaged)} in all), so its job "
                "counts as not done."
            )

    def append(self, outcomes: Iterable[tuple[Job, Outcome]]) -> None:
        """Return once the outcomes are on the disk."""
        with self._path.open("ab") as file:
            if file.tell() > self._whole_bytes:
                file.truncate(self._whole_bytes)  # A killed run left half a line.
            for job, outcome in outcomes:
                fields = {"job": job.key, "parameters": job.parameters, **outcome._asdict()}
                text = json.dumps(fields).encode()
                self._whole_bytes += file.write(b"%08x %s\n" % (zlib.crc32(text), text))
                self._note(job.key, outcome)
            file.flush()
            os.fsync(file.fileno())

    def _read(self, line: bytes) -> bool:
        if not line.endswith(b"\n"):
            return True
        self._whole_bytes += len(line)
        check, _, text = line.rstrip().partition(b" ")
        if check != b"%08x" % zlib.crc32(text):
            return False
        try:
            fields = json.loads(text)
            outcome = Outcome(*(fields[name] for name in Outcome._fields))
            decoded([outcome.result, *({**point} for point in outcome.emitted)])
            self._note(fields["job"], outcome)
        except (ValueError, LookupError, TypeError, RecursionError):
            return False
        return True

    def _note(self, key: str, outcome: Outcome) -> None:
        if outcome.error is None:
            self.successes[key] = outcome
            self.failures.pop(key, None)
        else:
            self.failures[key] = outcome
