% What a space makes sure in a circuit. The programs on trap spaces include this one.
%
% A literal is a number: 2S+1 says that signal S is surely 1, and 2S that it is surely 0.
% So L^1 is the opposite of L. The literals of nodes are atoms, the paper's node states.
%
% Input   node(A)        A is the atom "this node is 1"
%         gate(G)        G is the literal "this gate is surely 1"
%         operand(S,L)   S, a node or gate, is the conjunction of its operands L;
%                        a node's one operand is its rule
%         fixed(A)       the space has the atom A; the including program derives this
% Output  atom(A)        A is a state of a node
%         sure(L)        L holds in every state of the space
%         supported(A)   the rule of A's node agrees with A in every state of the space
%
% An operand that is not declared stands for a signal that stays free.
% Grounding: linear in the operands.

#defined node/1.
#defined gate/1.
#defined operand/2.

atom(A; A^1) :- node(A).

sure(A)   :- fixed(A).
sure(G)   :- gate(G), not in_doubt(G).
sure(G^1) :- gate(G), operand(G,L), sure(L^1).
in_doubt(G) :- gate(G), operand(G,L), not sure(L).

supported(A)   :- node(A), operand(A,L), sure(L).
supported(A^1) :- node(A), operand(A,L), sure(L^1).
