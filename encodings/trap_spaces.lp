% Trap spaces: the paper's partial fixed points.
%
% Input   the circuit of circuit.lp
%         required(A)   only spaces with the atom A are wanted
% Output  fixed(A)      the space has the atom A
%
% Answer sets correspond one-to-one to trap spaces.
% The subset-maximal ones are the minimal trap spaces.

#include "circuit.lp".
#defined required/1.

% Generate: a node is 0, 1 or free.
{ fixed(A) } :- atom(A).
:- node(A), fixed(A), fixed(A^1).

% Test: no update leaves the space.
:- fixed(A), not supported(A).
:- required(A), not fixed(A).

#show fixed/1.
