"""Scenes as the page's canvas takes them. Lengths are in cell sizes, from the lowest corner of the box.

The long lists are base64 of little-endian integers, which costs some 20 characters for a straight strut.
"""

from base64 import b64encode

import numpy as np
from numpy.typing import ArrayLike

from lattice_opt.outputs.pictures.palette import hex_colour
from lattice_opt.outputs.pictures.platens import plate_corners, top_corners
from lattice_opt.outputs.pictures.ruler import ruler
from lattice_opt.outputs.pictures.scene import Plates, Scene, Tubes
from lattice_opt.outputs.report.charts import Spec
from lattice_opt.outputs.report.theme import KEY_STEPS
from unitcells.segments import Floats

_LARGEST = 65535
_MOST_WIRES = 3000
_MOST_TRIANGLES = 12_000


def box_data(size: tuple[float, float, float], cell_size: float, plates: Plates | None, top: Floats) -> Spec:
    """The platens, and the faces of any plates."""
    outer = plates.centred_size(size) if plates else np.array(size)
    platen = top_corners(tuple(outer)) * [1, 1, 0] - (outer - size) / 2
    lengths = {"size": np.array(size), "outer": outer, "platen": platen, "topPlaten": top}
    if plates:
        bottom = top_corners(size) - [0, 0, size[2] + plates.thickness]
        seats = (bottom, top) if plates.on_top else (bottom,)
        lengths["plates"] = np.array([plate_corners(plates, size, each) for each in seats])
    return {"cellSize": cell_size} | {
        name: (each / cell_size).round(4).tolist() for name, each in lengths.items()
    }


class Packer:
    """A packed scene names its lists by their places in `arrays`, so what scenes share is stored once."""

    def __init__(self) -> None:
        self._places: dict[str, int] = {}

    @property
    def arrays(self) -> list[str]:
        return list(self._places)

    def packed(self, scene: Scene, cell_size: float) -> Spec:
        """The canvas paints from far to near, which does not suit translucent bodies. They are left out."""

        def scaled(point: Floats) -> list[float]:
            return list(((point - scene.corner) / cell_size).round(4))

        axes = ruler(scene)
        setting = scene.setting + axes
        top = top_corners(scene.size) if scene.top_platen is None else scene.top_platen - scene.corner
        box = box_data(scene.size, cell_size, scene.plates, top)
        if not scene.platen:
            offsets = np.vstack([scene.corner, *setting.in_view]) - scene.centre
            box["bare"] = True
            box["across"] = 2.1 * float(np.linalg.norm(offsets[:, :2], axis=1).max()) / cell_size
            box["outer"][2] = 2 * float(np.abs(offsets[:, 2]).max()) / cell_size
        mark = scene.mark
        return {
            "box": box,
            "tubes": [self._tubes(tubes, scene, cell_size) for tubes in scene.tubes],
            "bodies": [
                [self._points(body.corners, scene), body.colour, body.is_symbol]
                for body in setting.bodies
                if body.opacity == 1 and len(body.corners) <= _MOST_TRIANGLES
            ],
            "wires": [[self._points(each.ends[:_MOST_WIRES], scene), each.colour] for each in setting.wires],
            "labels": [[scaled(each.point), each.text, each.colour, each.kind] for each in setting.labels],
            "legend": list(setting.legend),
            "mark": mark and vars(mark) | {"point": scaled(mark.point), "label": "worst"},
        }

    def _tubes(self, tubes: Tubes, scene: Scene, cell_size: float) -> Spec:
        """Each point's shade is its place in a palette, or with none, along the key."""
        lines = tubes.lines
        palette = None
        if tubes.shares is None:
            colours = np.broadcast_to(tubes.colours, lines.shape).reshape(-1, 3)
            distinct, shades = np.unique(colours, axis=0, return_inverse=True)
            palette = [hex_colour(colour) for colour in distinct]
        else:
            shades = tubes.shares.clip(0, 1) * (KEY_STEPS - 1)
        thickest = float(tubes.radii.max(initial=0))
        return {
            "points": lines.shape[1],
            "lines": self._points(lines, scene),
            "thickest": thickest / cell_size,
            "radii": self._stored(_LARGEST * tubes.radii / (thickest or 1), "<u2"),
            "shades": self._stored(shades, "u1"),
            "palette": palette,
            "faint": tubes.faint,
        }

    def _points(self, points: Floats, scene: Scene) -> int:
        """The integers span the box's longest side, and as much again on either side."""
        shares = ((points - scene.corner) / max(scene.size) + 1) / 3
        return self._stored(_LARGEST * shares.clip(0, 1), "<u2")

    def _stored(self, values: ArrayLike, kind: str) -> int:
        text = b64encode(np.rint(values).astype(kind).tobytes()).decode()
        return self._places.setdefault(text, len(self._places))
