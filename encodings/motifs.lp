% Sets of node states that sustain themselves.
%
% Input   the circuit of circuit.lp, on the free nodes of a percolated space
% Output  fixed(A)   the set has the atom A
%
% The subset-minimal answer sets are the stable motifs.

#include "trap_spaces.lp".

% Test: the empty set sustains itself too, but is no motif.
:- not fixed(A) : atom(A).
