"""From scenes to files. Import this only in a child process."""

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
import numpy as np
from PIL import Image

from lattice_opt.outputs.pictures.chart import Lead
from lattice_opt.outputs.pictures.faces import FaceTable
from lattice_opt.outputs.pictures.figure import PANEL, THUMBNAIL, compose, compose_sheet, half_widths, style
from lattice_opt.outputs.pictures.renderer import open_renderer
from lattice_opt.outputs.pictures.scene import Scene

_FRAME_MILLISECONDS, _ONE_WAY_MILLISECONDS, _REST_MILLISECONDS = 80, 160, 1200


@contextmanager
def _rendering(inches: float, dpi: int) -> Iterator[Callable[[Sequence[Scene]], list[Image.Image]]]:
    with open_renderer(round(inches * dpi)) as render, matplotlib.style.context(["default", style()]):
        yield lambda scenes: list(map(render, scenes, half_widths(scenes)))


def write_still(
    scenes: Sequence[Scene], path: Path, lead: Lead | None, dpi: int, table: FaceTable | None
) -> None:
    with _rendering(PANEL, dpi) as render:
        compose(scenes, render(scenes), lead, table).savefig(path, dpi=dpi)


def write_sheet(scenes: Sequence[Scene], path: Path, dpi: int) -> None:
    with _rendering(THUMBNAIL, dpi) as render:
        compose_sheet(scenes, render(scenes)).savefig(path, dpi=dpi)


def write_gif(frames: Sequence[Sequence[Scene]], path: Path, dpi: int, returning: bool) -> None:
    pages = []
    with _rendering(PANEL, dpi) as render:
        for scenes in frames:
            compose(scenes, render(scenes)).savefig(buffer := io.BytesIO(), format="tiff", dpi=dpi)
            pages.append(Image.open(buffer).convert("RGB"))
    # One palette for all frames, or what stands still would flicker.
    samples = Image.fromarray(np.vstack([np.asarray(pages[at]) for at in (0, len(pages) // 2, -1)]))
    palette = samples.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=1)
    pages = [page.quantize(palette=palette, dither=Image.Dither.NONE) for page in pages]
    if returning:
        pages += pages[-2:0:-1]
        durations = [_FRAME_MILLISECONDS] * len(pages)
    else:
        durations = [_ONE_WAY_MILLISECONDS] * (len(pages) - 1) + [_REST_MILLISECONDS]
    pages[0].save(path, save_all=True, append_images=pages[1:], duration=durations, loop=0)
