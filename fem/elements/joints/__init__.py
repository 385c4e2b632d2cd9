"""Solid joints, as end zones and a coupling: solved once for each kind, or from a network fitted to those.

1. A joint's struts are cut one radius past their last crotch, and loaded there as beams are. A joint in a
   bonded platen or a wall is cut off and clamped there. Any other support or force acts evenly on its ball.
2. Least squares gives each strut's end a rigid length, and like lengths for stretching, twisting and shear.
   The strut stays one exact element.
3. What the zones leave out is kept as a matrix, which the linear solution includes by conjugate gradients.
   Its energy in the lowest mode corrects that mode's load.

A nonlinear compression uses the zones alone, with the rigidities scaled to give the same stiffness and Pc.
A joint with a rigid strut simply clamps its other struts. A frame takes the network unasked if it has over 30
kinds of joint, and either over 200 directions of strut or more radii than half its struts.
"""
