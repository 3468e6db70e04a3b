% Derived predicates of a circuit, shared by the control encodings.
%
% Input   node(S), gate(S), operand(S,L)   the circuit, as in ../trap_spaces.lp
% Output  atom(A)        A is a node state
%         reason(K,L)    the literal L is enough for K: for an atom, its rule agrees with it;
%                        for "this gate is 0", an operand is 0
%
% Naming these keeps the grounding linear, since the grounder cannot look L up from L^1.
% For the same reason, the other files write `not not p(S^1)` in place of `p(S^1)` in a constraint.

#program circuit.

#defined node/1.
#defined operand/2.

atom(S;S^1) :- node(S).
reason(S,L)     :- node(S), operand(S,L).
reason(S^1,L^1) :- operand(S,L).
