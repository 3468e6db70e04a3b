% Fixed points: the trap spaces that are single states.
%
% Input   as for trap_spaces.lp
% Output  fixed(A)   the state has the atom A

#include "trap_spaces.lp".

% Test: no node is free.
:- node(A), not fixed(A), not fixed(A^1).
