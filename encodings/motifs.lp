% Sets of node states that sustain themselves in a percolated space.
%
% Input   node(S), gate(S), operand(S,L)   the circuit, as in trap_spaces.lp
%         context(L)   a later space may make the literal L sure
%         given(L)     the space makes it sure. These are external, so that one grounding
%                      serves every stage of the succession diagram
% Output  fixed(A)     the set has the atom A
%
% Projected to fixed/1, the subset-minimal answer sets are the stable motifs.
% Grounding: linear.

#defined node/1.
#defined gate/1.
#defined operand/2.
#defined context/1.
#external given(L) : context(L).

% Generate: some node states, at least one, and the gates that they settle.
{ fixed(S); fixed(S^1) } :- node(S).
{ sure(S); sure(S^1) } :- gate(S).
:- node(S), fixed(S), fixed(S^1).
:- not fixed(_).

% Define: the set holds on top of the space.
sure(A) :- fixed(A).
sure(L) :- given(L).

% Test: every state of the set follows from its node's rule.
:- node(S), operand(S,L), fixed(S), not sure(L).
:- node(S), operand(S,L), fixed(S^1), not sure(L^1).
:- gate(S), operand(S,L), sure(S), not sure(L).
:- gate(S), sure(S^1), not sure(L^1) : operand(S,L).

#show fixed/1.
