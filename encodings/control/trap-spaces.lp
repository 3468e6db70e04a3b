% With holds.lp: each part needs a trap space of the held network that lies inside the target.
%
% Input   target(A)     the target has the atom A
% Output  sure(P,L)     the literal L is true throughout the part's trap space

#program part(p).

#defined gate/1.

% Generate: a space that meets the smallest trap space around the part's state.
{ sure(p,S); sure(p,S^1) } :- operand(S,_).
{ sure(p,S) } :- gate(S).
:- node(S), sure(p,S), sure(p,S^1).
:- node(S), A = (S;S^1), sure(p,A), not open(p,A).

% Test: whatever is sure is held or supported, and the target is sure.
:- operand(S,L), sure(p,S), not sure(p,L), not held(S).
:- operand(S,_), sure(p,S^1), not held(S^1), not sure(p,L^1) : operand(S,L).
:- target(A), not sure(p,A).
