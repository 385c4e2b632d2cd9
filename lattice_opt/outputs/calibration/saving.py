"""Writing the fitted design file. It takes the place only of an earlier one that nobody has edited."""

import re
import zlib
from pathlib import Path

from lattice_opt.errors import InputError, shortened
from lattice_opt.system.files import check_writable, write_text

_HEADING = "# Fitted by lattice-opt calibrate. Once edited, it is never overwritten (checksum {:08x}).\n"
_ANY_HEADING = re.compile(r"\A# Fitted by lattice-opt calibrate\..*\n")


def picture_beside(path: Path) -> Path:
    return path.with_name(f"{path.stem}-calibration.png")


def check_destination(path: Path) -> None:
    if path.suffix.lower() != ".toml":
        raise InputError(f"--out: {shortened(path.name)} must end in .toml")
    for each in (path, picture_beside(path)):
        check_writable(each, "--out")
    if path.exists() and not _is_untouched(path):
        raise InputError(f"--out: {path} exists, and is not as a calibration left it; give a new name")


def save_fitted(path: Path, text: str) -> Path:
    """The file that was written. A fit takes minutes, in which somebody may have made or edited `path`."""
    stem = path.stem
    copy = 1
    while path.exists() and not _is_untouched(path):
        copy += 1
        path = path.with_stem(f"{stem}-{copy}")
    write_text(path, _signed(text))
    return path


def _signed(text: str) -> str:
    body = _ANY_HEADING.sub("", text)
    return _HEADING.format(zlib.crc32(body.encode())) + body


def _is_untouched(path: Path) -> bool:
    text = path.read_text("utf-8", errors="replace")
    return text == _signed(text)
