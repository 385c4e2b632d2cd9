"""The mechanics of strut frames: a frame, a material and a load case in; loads, modes and curves out."""

from fem.analyses.buckling import buckle
from fem.analyses.coincident import buckling_together
from fem.analyses.compression import compress
from fem.analyses.deflection import deflect
from fem.analyses.drop import Drop, drop
from fem.analyses.elasticity import Elasticity
from fem.analyses.homogenisation import homogenize
from fem.analyses.response import Response
from fem.analyses.results import Buckling, CompressionStep, Mode
from fem.analyses.solid import SolidBuckling, buckle_solid
from fem.analyses.strength import Strength, strength
from fem.analyses.validity import beam_model_warning, doubts
from fem.io.deck import write_deck
from fem.model.bearing import bearing_case
from fem.model.doubt import Doubt
from fem.model.errors import AnalysisError, FrameError
from fem.model.frame import MAX_STRUTS, Frame
from fem.model.impact import Impact
from fem.model.joint_loads import Force, JointLoads, Restraint
from fem.model.load_case import LoadCase
from fem.model.material import Material
from fem.model.periodic_frame import PeriodicFrame
from fem.model.seating import Outline, Seating
from fem.model.solid import Solid
from fem.sizing.limits import Limit
from fem.sizing.results import Sizing, SizingStep
from fem.sizing.search import size

__all__ = [
    "MAX_STRUTS",
    "AnalysisError",
    "Buckling",
    "CompressionStep",
    "Doubt",
    "Drop",
    "Elasticity",
    "Force",
    "Frame",
    "FrameError",
    "Impact",
    "JointLoads",
    "Limit",
    "LoadCase",
    "Material",
    "Mode",
    "Outline",
    "PeriodicFrame",
    "Response",
    "Restraint",
    "Seating",
    "Sizing",
    "SizingStep",
    "Solid",
    "SolidBuckling",
    "Strength",
    "beam_model_warning",
    "bearing_case",
    "buckle",
    "buckle_solid",
    "buckling_together",
    "compress",
    "deflect",
    "doubts",
    "drop",
    "homogenize",
    "size",
    "strength",
    "write_deck",
]
