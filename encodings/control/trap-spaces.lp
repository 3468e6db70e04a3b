% With holds.lp: each refinement needs a trap space of the held network that lies inside the target.
%
% Input   target(A)     the target has the atom A
% Output  sure(P,L)     the literal L is true throughout the refinement's trap space

#program refinement(p).

#defined gate/1.

% Generate: a space that meets the smallest trap space around the refinement's state.
{ sure(p,A) } :- atom(A).
{ sure(p,S); sure(p,S^1) } :- gate(S).
:- node(S), sure(p,S), not not sure(p,S^1).
:- atom(A), sure(p,A), not open(p,A).

% Test: whatever is sure is held or supported, and the target is sure.
:- gate(S), operand(S,L), sure(p,S), not sure(p,L).
:- reason(K,_), sure(p,K), not held(K), not sure(p,L) : reason(K,L).
:- gate(S), not operand(S,_), not not sure(p,S^1).
:- target(A), not sure(p,A).
