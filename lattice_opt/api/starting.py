"""What a new user starts from: the cells, the materials, and the starter design files."""

from collections.abc import Mapping
from pathlib import Path

from lattice_opt.domain.conditions import Preset
from lattice_opt.domain.materials import presets
from lattice_opt.errors import InputError, shortened, suggest
from lattice_opt.system.files import replacing, write_text
from unitcells import CATALOGUE, Cell

_PACKAGE = Path(__file__).parent.parent
# A wheel carries the checkout's designs/ folder inside the package.
_STARTER_FOLDERS = (_PACKAGE / "starters", _PACKAGE.parent / "designs")
_EARLIER_NAMES = {"desktop_print": "pad"}


def cells() -> Mapping[str, Cell]:
    """List the catalogue of unit cells.

    Returns:
        The cells by name. The ends of their `.struts` are in units of the cell's side.

    Examples:
        >>> len(cells()["cubic"].struts)
        12
    """
    return CATALOGUE


def materials() -> Mapping[str, Preset]:
    """List the material presets, with their sources.

    Returns:
        The presets by name, each with its `.values` in SI, its `.source`, and the keys that are `.assumed`.

    Examples:
        >>> "yield_stress" in materials()["PA12"].values
        True
    """
    return dict(presets())


def init(path: str | Path | None = None, *, starter: str | None = None) -> Path:
    """Write out a starter design file, with its shape if it has one. An existing file is never replaced.

    Args:
        path: Where to write it. By default it goes into the working folder, under the starter's name.
        starter: `"min_buckling"`, `"keep_stiffness"`, `"trade_off"`, `"energy_absorber"`,
            `"helmet_pad"`, `"package_corner"`, `"bracket"`, `"bone_scaffold"` or `"pad"` (also named
            `"desktop_print"`). By default it is the one that the file is named after, or else
            `"min_buckling"`.

    Returns:
        The path of the new file.

    Examples:
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     init(folder, starter="pad").name
        'pad.toml'
    """
    folder = next(folder for folder in _STARTER_FOLDERS if folder.is_dir())
    starters = {file.stem: file for file in sorted(folder.glob("*.toml"))}
    starters |= {old: starters[new] for old, new in _EARLIER_NAMES.items()}
    if starter is None:
        starter = Path(path).stem if path and Path(path).stem in starters else "min_buckling"
    if starter not in starters:
        raise InputError(f"no starter is named {shortened(starter)}; {suggest(starter, starters)}")
    target = Path(path or starter)
    if target.is_dir():
        target /= starter
    target = target if target.suffix else target.with_suffix(".toml")
    if target.exists():
        raise InputError(f"{target} exists already, and was left as it is")
    if (shape := starters[starter].with_suffix(".stl")).exists():
        _copy_shape(shape, target.with_name(shape.name))
    write_text(target, starters[starter].read_text(encoding="utf-8"))
    return target


def _copy_shape(shape: Path, copy: Path) -> None:
    content = shape.read_bytes()
    if not copy.exists():
        with replacing(copy) as draft:
            draft.write_bytes(content)
    elif not copy.is_file() or copy.read_bytes() != content:
        raise InputError(f"{copy} exists already, and is not the starter's shape. It was left as it is")
