% With holds.lp: each refinement needs a state that may lie in an attractor that meets the target.
%
% Input   target(A)     every state of such an attractor has the atom A
%         retained(A)   a candidate may have A although A's rule disagrees
% Output  true(P,L)     the literal L is true in the refinement's state
%
% Every attractor has a candidate, so it is enough to look among those. The search adds each
% path lemma, "these states can leave the target", as a nogood over true/2 and held/1.

#program refinement(p).

#defined gate/1.
#defined retained/1.
#defined target/1.

% Generate: a state, with a value for each node and gate. A gate is the conjunction of its operands.
{ true(p,S); true(p,S^1) } = 1 :- node(S).
{ true(p,S); true(p,S^1) } = 1 :- gate(S).
:- gate(S), operand(S,L), true(p,S), not true(p,L).
:- gate(S), not true(p,S), true(p,L) : operand(S,L).

% Test: it lies in the refinement's trap space, and in the target.
:- atom(A), true(p,A), not open(p,A).
:- target(A), not true(p,A).

% Test: it is a candidate. Each node agrees with its rule, is held, or retains its value.
:- atom(A), reason(A,L), true(p,A), not true(p,L), not held(A), not retained(A).
