% With holds.lp: only holds that may be control sets of stable motif control.
%
% Input   node(S), gate(S), operand(S,L)   the circuit, as in ../trap_spaces.lp
%         target(A)     the target has the atom A
% Output  follows(L)    percolation of the hold makes the literal L sure
%
% Driver sets lock their motifs, and so each held atom comes to follow from its own rule. The
% percolation of a control set is thus a trap space of the untouched network. No motif is named
% here; the search asks afterwards whether the hold splits into driver sets along a sequence.

#defined gate/1.
#defined target/1.

% Define: percolation. One reason is enough for a node's atom, and for "this gate is 0".
reason(S,L)     :- node(S), operand(S,L).
reason(S^1,L^1) :- operand(S,L).
follows(A) :- held(A).
follows(K) :- reason(K,L), follows(L).
follows(S) :- gate(S), follows(L) : operand(S,L).

% Test: each held atom follows from its rule, and nothing contradicts the hold or the target.
:- node(S), operand(S,L), held(S),   not follows(L).
:- node(S), operand(S,L), held(S^1), not follows(L^1).
:- node(S), follows(S), follows(S^1).
:- target(A), follows(A^1).
