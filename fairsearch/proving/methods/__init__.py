"""The methods of proof, in the order in which they are tried."""

from fairsearch.proving.methods import algorithm, guided
from fairsearch.proving.methods.counting import method as counting
from fairsearch.proving.methods.irreducible import method as irreducible

METHODS = (irreducible.METHOD, counting.METHOD, guided.SAT, guided.Z3, algorithm.METHOD)
