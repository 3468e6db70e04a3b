% With holds.lp: only holds that may be control sets of stable motif control.
%
% Input   node(S), gate(S), operand(S,L)   the circuit, as in ../trap_spaces.lp
%         target(A)     the target has the atom A
% Output  follows(L)    percolation of the hold makes the literal L sure
%
% Driver sets lock their motifs, and so each held atom comes to follow from its own rule. The
% percolation of a control set is thus a trap space of the untouched network. No motif is named
% here; the search asks afterwards whether the hold splits into driver sets along a sequence.

#defined node/1.
#defined gate/1.
#defined operand/2.
#defined target/1.

% Define: the literal L is enough for K. For an atom, its rule agrees with it; for "this gate is 0",
% an operand is 0. Naming this keeps the grounding linear, since the grounder cannot look L up from
% L^1. For the same reason a constraint has `not not p(S^1)` in place of `p(S^1)`.
reason(S,L)     :- node(S), operand(S,L).
reason(S^1,L^1) :- operand(S,L).

% Define: percolation.
follows(A) :- held(A).
follows(K) :- reason(K,L), follows(L).
follows(S) :- gate(S), follows(L) : operand(S,L).

% Test: each held atom follows from its rule, and nothing contradicts the hold or the target.
:- held(A), reason(A,L), not follows(L).
:- node(S), follows(S), not not follows(S^1).
:- target(A), follows(A^1).
