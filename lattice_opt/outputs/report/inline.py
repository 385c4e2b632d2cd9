"""The report's canvas on a page of its own, so that a lattice can be turned in a notebook's cell."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from html import escape

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from lattice_opt.domain.specimen import Specimen
from lattice_opt.outputs.pictures.palette import ColourScale, state_colours
from lattice_opt.outputs.pictures.platens import top_corners
from lattice_opt.outputs.pictures.scene import Scene, StateKey, Tubes
from lattice_opt.outputs.pictures.structure import structure_scene
from lattice_opt.outputs.report.theme import PAGE_COLOURS
from lattice_opt.outputs.report.viewer import box_data, scale_bars

_MOST_STRUTS_UNASKED = 6000


def structure_html(specimen: Specimen) -> str:
    """A large lattice would swell the notebook's file, so only `show` draws it."""
    if len(specimen.lattice.struts) > _MOST_STRUTS_UNASKED:
        return ""
    return scenes_html([structure_scene(specimen, specimen.name)], [specimen.layout.cell_size])


def scenes_html(scenes: Sequence[Scene], cell_sizes: Sequence[float]) -> str:
    """Each scene has a sandboxed frame, which keeps its script and the notebook's apart."""
    frames = (
        f'<iframe sandbox="allow-scripts" title="{escape(scene.title)}" '
        f'srcdoc="{escape(_page(scene, size))}" '
        'style="width: 440px; max-width: 100%; height: 500px; border: 0"></iframe>'
        for scene, size in zip(scenes, cell_sizes, strict=True)
    )
    return f"<div>{''.join(frames)}</div>"


def _page(scene: Scene, cell_size: float) -> str:
    top = top_corners(scene.size) if scene.top_platen is None else scene.top_platen
    data = {
        "pieces": [piece for tubes in scene.tubes for piece in _pieces(tubes, cell_size)],
        "box": box_data(scene.size, cell_size, scene.plates, top),
        "view": asdict(scene.view),
        "bars": scale_bars(cell_size),
    }
    environment = Environment(
        loader=PackageLoader("lattice_opt.outputs.report"), autoescape=True, undefined=StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    scale = scene.key if isinstance(scene.key, ColourScale) else None
    legend = _legend(scene.key) if isinstance(scene.key, StateKey) else []
    template = environment.get_template("inline.html")
    return template.render(scene=scene, data=data, scale=scale, legend=legend, page_colours=PAGE_COLOURS)


def _legend(key: StateKey) -> list[tuple[str, str]]:
    colours = state_colours(key.cells)
    return [
        (colours[letter], f"{letter} {key.cells[letter].name}") for letter in sorted(set(key.design.letters))
    ]


def _pieces(tubes: Tubes, cell_size: float) -> Iterator[list[object]]:
    """Both ends, the radius, the colour and whether it is faint, for each straight piece."""
    colours = np.broadcast_to(tubes.colours, tubes.lines.shape)
    # Of a piece's two ends, the darker has the larger value, and a mean would hide a peak.
    darker = colours[:, :-1].sum(axis=2, keepdims=True) < colours[:, 1:].sum(axis=2, keepdims=True)
    shades = (255 * np.where(darker, colours[:, :-1], colours[:, 1:])).round().astype(int).tolist()
    lines, radii = (tubes.lines / cell_size).round(3).tolist(), (tubes.radii / cell_size).round(5).tolist()
    for line, radius, own in zip(lines, radii, shades, strict=True):
        for start, end, shade in zip(line[:-1], line[1:], own, strict=True):
            yield [start, end, radius, shade, int(tubes.faint)]
