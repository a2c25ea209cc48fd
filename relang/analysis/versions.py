"""One version of a model with all its files, from the disk or from a git revision."""

from __future__ import annotations

import errno
import os
import subprocess
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from relang.diagnostics import RelangError, error
from relang.encoding import read_source, source_from_bytes
from relang.semantics.checker import check
from relang.semantics.model import CheckedModel

MAIN = ""
"""The key of the file being run. Other files go by their path from its folder."""


@dataclass(frozen=True)
class Version:
    path: Path
    model: CheckedModel
    files: Mapping[str, bytes]


def on_disk(path: Path) -> Version:
    return _whole(checked(path, str(path), read_source(path).text.encode(), Path.read_bytes))


def at_revision(path: Path, revision: str) -> Version:
    """Imports and data files come from that revision too, if they are in the repository."""
    folder = path.resolve().parent
    top = Path(os.fsdecode(_git(folder, "rev-parse", "--show-toplevel")).rstrip("\n")).resolve()
    try:
        asked = ("rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}")
        commit = _git(top, *asked).strip()
    except RelangError:
        raise error(f"git knows no revision `{revision}` in {top}") from None

    def read(wanted: Path) -> bytes:
        wanted = wanted.parent.resolve() / wanted.name
        if not wanted.is_relative_to(top):
            return wanted.read_bytes()
        name = commit + b":" + os.fsencode(wanted.relative_to(top).as_posix()) + b"\n"
        header, _, rest = _git(
            top, "cat-file", "--batch", "--follow-symlinks", send=name
        ).partition(b"\n")
        words = header.split()
        if len(words) != 3 or words[1] != b"blob":
            raise FileNotFoundError(errno.ENOENT, f"no such file at {revision}")
        return rest[: int(words[2])]

    try:
        content = read(path)
    except FileNotFoundError:
        raise error(f"{path} is not in revision `{revision}`") from None
    return _whole(checked(path, f"{revision}:{path}", content, read))


def checked(path: Path, name: str, content: bytes, read: Callable[[Path], bytes]) -> Version:
    files = {MAIN: content}

    def noting(wanted: Path) -> bytes:
        files[file_key(path, wanted)] = found = read(wanted)
        return found

    return Version(path, check(source_from_bytes(content, name), path, noting), files)


def file_key(main: Path, other: Path) -> str:
    return Path(os.path.relpath(other.resolve(), main.resolve().parent)).as_posix()


def _whole(version: Version) -> Version:
    if any(found.severity == "error" for found in version.model.diagnostics):
        raise RelangError(*version.model.diagnostics)
    return version


def _git(folder: Path, *arguments: str, send: bytes = b"") -> bytes:
    try:
        done = subprocess.run(["git", *arguments], cwd=folder, input=send, capture_output=True)
    except (OSError, ValueError) as problem:
        raise error(f"cannot run git in {folder}: {problem}") from None
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().partition("\n")[0]
        raise error(f"git cannot read {folder}: {reason.removeprefix('fatal: ')}")
    return done.stdout
