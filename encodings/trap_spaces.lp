% Trap spaces: the paper's partial fixed points.
%
% A literal is a number: 2S+1 says that signal S is surely 1, and 2S that it is surely 0.
% So L^1 is the opposite of L. The literals of nodes are atoms, the paper's node states.
%
% Input   node(S), gate(S)   S is the literal "this node, or gate, is surely 1"
%         operand(S,L)       S is the conjunction of its operands L; a node's is its rule.
%                            An operand that is not declared stays free
%         required(A)        only spaces with the atom A are wanted
%         full               only spaces that fix every node are wanted: the fixed points
% Output  fixed(A)           the space has the atom A
%
% Answer sets, projected to fixed/1, correspond one-to-one to trap spaces.
% The subset-maximal ones are the minimal trap spaces.
% Grounding: linear. Deriving sure/1 by recursion instead takes up to 30 times as long.

#defined node/1.
#defined gate/1.
#defined operand/2.
#defined required/1.
#defined full/0.

% Generate: a node is 0, 1 or free, and so is a gate.
{ sure(S); sure(S^1) } :- node(S).
{ sure(S); sure(S^1) } :- gate(S).
:- node(S), sure(S), sure(S^1).

% Test: whatever is sure is supported, so no update leaves the space.
:- operand(S,L), sure(S), not sure(L).
:- node(S), operand(S,L), sure(S^1), not sure(L^1).
:- gate(S), sure(S^1), not sure(L^1) : operand(S,L).

% Test: the question's own conditions.
:- required(A), not sure(A).
:- full, node(S), not sure(S), not sure(S^1).

fixed(S)   :- node(S), sure(S).
fixed(S^1) :- node(S), sure(S^1).
#show fixed/1.
