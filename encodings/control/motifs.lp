% With holds.lp: only holds that may be control sets of stable motif control.
%
% Input   the circuit, as in circuit.lp
%         target(A)     the target has the atom A
% Output  follows(L)    percolation of the hold makes the literal L sure
%
% Driver sets lock their motifs, and so each held atom comes to follow from its own rule. The
% percolation of a control set is thus a trap space of the untouched network. No motif is named
% here; the search asks afterwards whether the hold splits into driver sets along a sequence.

#program circuit.

#defined gate/1.
#defined target/1.

% Define: percolation.
follows(A) :- held(A).
follows(K) :- reason(K,L), follows(L).
follows(S) :- gate(S), follows(L) : operand(S,L).

% Test: each held atom follows from its rule, and nothing contradicts the hold or the target.
:- held(A), reason(A,L), not follows(L).
:- node(S), follows(S), not not follows(S^1).
:- target(A), follows(A^1).
