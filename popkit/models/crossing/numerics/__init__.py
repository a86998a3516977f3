"""How a crossing is found and differentiated. No lesson needs this folder.

Read `timeline.py` first. It finds the census with `census_search`, places the crossing between two
censuses with `fractional_steps`, and takes derivatives with `adjoint`.
`many_draws` finds the same times for a thousand drawn models at once.
"""
