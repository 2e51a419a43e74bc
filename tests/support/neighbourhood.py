"""A neighbourhood with a chain of its own, to be moved about with `go_to`."""

from ess_core.sampling.allocation import new_chain, new_designs, new_residuals
from ess_core.sampling.neighbourhood import Neighbourhood


def new_neighbourhood(problem):
    return Neighbourhood(new_designs(problem, 1)[0], new_chain(problem), new_residuals(problem))
