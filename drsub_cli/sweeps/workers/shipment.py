"""Users' files, on their way to workers that may not share this machine's disk."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from drsub_cli.files import write_whole
from drsub_cli.usercode import reads
from drsub_cli.usercode.source import mirrored


class Shipment(NamedTuple):
    folder: str
    """Where the sweep was started."""
    files: dict[str, tuple[str, bytes]]
    """The digest and the content of each, by its path where the sweep was started."""

    def adding(self, paths: Iterable[str]) -> "Shipment":
        files = dict(self.files)
        wanted = set(paths)
        for listing in list(filter(reads.is_listing, wanted)):
            wanted.update(reads.members(listing))
        for path in wanted - files.keys():
            digest = reads.digest(path)
            if digest and (digest == reads.FOLDER or reads.is_listing(path)):
                files[path] = digest, b""
                continue
            with suppress(OSError):
                content = Path(path).read_bytes()
                files[path] = hashlib.sha256(content).hexdigest(), content
        return Shipment(self.folder, files)

    def unpack(self, scratch: str) -> tuple[str, str | None]:
        """Return an order's `place`. Unless this machine has the same files, mirror them."""
        digests = {path: digest for path, (digest, _) in sorted(self.files.items())}
        if all(reads.digest(path) == digest for path, digest in digests.items()):
            return self.folder, None
        name = hashlib.sha256(repr(digests).encode()).hexdigest()[:16]
        mirror = str(Path(scratch, f"drsub-{name}").absolute())
        mirrored(mirror, self.folder).mkdir(parents=True, exist_ok=True)
        for path, (digest, content) in self.files.items():
            copy = mirrored(mirror, path)
            if digest == reads.FOLDER:
                copy.mkdir(parents=True, exist_ok=True)
            elif not reads.is_listing(path) and not copy.exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                write_whole(copy, content)
        return self.folder, mirror
