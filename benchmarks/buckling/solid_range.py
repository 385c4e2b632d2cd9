"""Solid joints beside the fused solid, at the limits past which `fem.beam_model_warning` speaks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.buckling.designs import RESIN, frame_of
from benchmarks.buckling.fused_solid import solid_between_platens
from fem import Frame, beam_model_warning, buckle

# Just inside the limits.
_ANGLE, _RATIO, _RADIUS = 25.1, 0.451, 0.1


def limits() -> Iterator[dict[str, str]]:
    for name, frame in _frames().items():
        frame = replace(frame, solid_joints=True)
        beams = buckle(frame, RESIN)
        solid = solid_between_platens(frame, RESIN, beams)
        yield {
            "lattice": name,
            "Pc": f"{beams.load / solid.load:.3f}",
            "stiffness": f"{beams.spring_constant / solid.spring_constant:.3f}",
            "warning": "yes" if beam_model_warning(frame, beams) else "no",
        }


def _frames() -> dict[str, Frame]:
    bccz, octet = frame_of("bccz", 2, _RADIUS, 1.0), frame_of("octet", 1, _RADIUS, 1.0)
    posts = np.abs(bccz.spans[:, 2]) > 0.99 * bccz.lengths
    upper = octet.joints[octet.struts, 2].mean(axis=1) > 0.6
    slope = np.tan(np.radians(_ANGLE))
    # An octet's narrowest angle is then that between the diagonals of two neighbouring sides.
    tall = np.sqrt(np.cos(np.radians(_ANGLE)) / (1 - np.cos(np.radians(_ANGLE))))
    return {
        "`bccz`, stretched": replace(bccz, joints=bccz.joints * [1, 1, np.sqrt(2) / slope]),
        "`octet`, stretched": replace(octet, joints=octet.joints * [1, 1, tall]),
        "`bccz`, thin diagonals": replace(bccz, radii=bccz.radii * np.where(posts, 1, _RATIO)),
        "`octet`, thin upper half": replace(octet, radii=octet.radii * np.where(upper, _RATIO, 1)),
    }
