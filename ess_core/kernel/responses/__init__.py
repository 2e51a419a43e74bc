"""The part of a chain that depends on the responses, for one response and for several.

With L the Cholesky factor of the members' Gram matrix, Z = L⁻¹ X'Y, and the model explains `fit` = Z'Z.
What is left, M = offset × I + Y'Y - shrink × fit, is the *misfit*. The score needs its log determinant.
"""
