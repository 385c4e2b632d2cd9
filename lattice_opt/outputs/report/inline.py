"""The report's canvas on a page of its own, so that a lattice can be turned in a notebook's cell."""

from collections.abc import Sequence
from dataclasses import asdict
from html import escape

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from lattice_opt.domain.specimen import Specimen
from lattice_opt.outputs.pictures.display import DisplayOptions, SceneBuilder
from lattice_opt.outputs.pictures.palette import ColourScale, state_colours
from lattice_opt.outputs.pictures.scene import Scene, StateKey
from lattice_opt.outputs.report.packing import Packer
from lattice_opt.outputs.report.theme import KEY_STEPS, PAGE_COLOURS
from lattice_opt.outputs.report.viewer import scale_bars

_MOST_STRUTS_UNASKED = 6000


def structure_html(specimen: Specimen) -> str:
    """A large lattice would swell the notebook's file, so only `show` draws it."""
    if len(specimen.lattice.struts) > _MOST_STRUTS_UNASKED:
        return ""
    builder = SceneBuilder(specimen)
    return scenes_html([builder.scene(DisplayOptions(), builder.usual_view)], [specimen.layout.cell_size])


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
    packer = Packer()
    scale = scene.key if isinstance(scene.key, ColourScale) else None
    colours = scale.colours(np.linspace(scale.low, scale.high, KEY_STEPS)) if scale else np.empty(0)
    data = {
        "scene": packer.packed(scene, cell_size),
        "arrays": packer.arrays,
        "key": (255 * colours).round().tolist(),
        "view": asdict(scene.view),
        "bars": scale_bars(cell_size),
    }
    environment = Environment(
        loader=PackageLoader("lattice_opt.outputs.report"), autoescape=True, undefined=StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    legend = _legend(scene.key) if isinstance(scene.key, StateKey) else []
    template = environment.get_template("inline.html")
    return template.render(scene=scene, data=data, scale=scale, legend=legend, page_colours=PAGE_COLOURS)


def _legend(key: StateKey) -> list[tuple[str, str]]:
    colours = state_colours(key.cells)
    return [
        (colours[letter], f"{letter} {key.cells[letter].name}") for letter in sorted(set(key.design.letters))
    ]
