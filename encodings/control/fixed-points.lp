% With holds.lp: the held network needs a fixed point that meets the target.
%
% Input   the circuit, as in circuit.lp
%         target(A)     the target has the atom A
% Output  true(L)       the literal L is true in the fixed point

#program circuit.

#defined gate/1.
#defined target/1.

% Generate: a state, with a value for each node and gate. A gate is the conjunction of its operands.
{ true(S); true(S^1) } = 1 :- node(S).
{ true(S); true(S^1) } = 1 :- gate(S).
:- gate(S), operand(S,L), true(S), not true(L).
:- gate(S), not true(S), true(L) : operand(S,L).

% Test: it has the held atoms and the target's, and every other node agrees with its rule.
:- held(A), not true(A).
:- target(A), not true(A).
:- atom(A), reason(A,L), true(A), not true(L), not held(A).
