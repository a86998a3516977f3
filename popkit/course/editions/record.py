"""What a folder has been given, so that a user's edit can be told from an update of ours."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from popkit.course.editions.files import (
    cells_of,
    digest,
    fingerprint,
    has_tag,
    is_answered,
    is_written_in,
    workbook_files,
)
from popkit.saving import write_file

RECORD = ".popkit/record.json"
#: Release 0.1 kept no record. These are the fingerprints of its files, in both editions.
_RELEASE_0_1 = Path(__file__).with_name("release_0_1.json")


@dataclass
class Record:
    """The history of one working copy.

    Attributes
    ----------
    solutions : bool
        False for a student edition.
    ours : dict
        For each file, the fingerprints of the versions that hold no work of the user's.
    latest : dict
        For each file, the digest of the master when it was last looked at.
    """

    solutions: bool
    ours: dict[str, list[str]] = field(default_factory=dict)
    latest: dict[str, str] = field(default_factory=dict)

    def is_ours(self, name: str, content: bytes) -> bool:
        """Whether this is a version of the file as we gave it, with nothing typed in."""
        # An answer is the user's even if it came from the master, where they may have typed it.
        has_answers = any(is_answered(cell) or is_written_in(cell) for cell in cells_of(content))
        return fingerprint(content) in self.ours.get(name, []) and not has_answers

    def add(self, name: str, content: bytes) -> None:
        """Note a version of the file as ours."""
        if fingerprint(content) not in self.ours.get(name, []):
            self.ours.setdefault(name, []).append(fingerprint(content))

    def is_latest(self, name: str, master: bytes) -> bool:
        """Whether the master is as it was when last looked at."""
        return self.latest.get(name) == digest(master)

    def save(self, folder: Path) -> None:
        """Keep the record in the folder that it describes."""
        content, path = json.dumps(asdict(self), indent=1).encode(), folder / RECORD
        if not path.is_file() or path.read_bytes() != content:
            write_file(path, content, overwrite=True)


def read_record(folder: Path) -> Record:
    """The folder's record. If it has none that can be read, what its notebooks show."""
    try:
        saved = json.loads((folder / RECORD).read_bytes())
        return Record(bool(saved["solutions"]), dict(saved["ours"]), dict(saved["latest"]))
    except (OSError, ValueError, KeyError, TypeError):
        for_students = any(
            has_tag(content, "exercise") and not has_tag(content, "solution")
            for content in workbook_files(folder).values()
        )
        return Record(not for_students, json.loads(_RELEASE_0_1.read_bytes()))
