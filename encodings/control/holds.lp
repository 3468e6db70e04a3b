% The proposer of the control search: holds that no counterexample has refuted yet.
%
% Atoms and literals are numbers, as in ../trap_spaces.lp: A^1 is the opposite of A.
%
% Input   weight(I,W)    the intervention I may be used, and costs W
%         sets(I,A)      I holds the atom A. A level of a multi-valued node holds several
%         given(A)       the atom A is held in any case
%         implies(I,J)   J does not count towards the size of a hold that has I
%         most(N)        a hold has at most N interventions; absent if there is no bound
% Output  chosen(I)      the hold has the intervention I
%         held(A)        so it holds the atom A
%
% The search adds each counterexample as a nogood over held/1, and solves again. It asks for
% answer sets in order of their weight, and then of their size.

#defined weight/2.
#defined sets/2.
#defined given/1.
#defined implies/2.
#defined most/1.

% Generate: some interventions.
{ chosen(I) } :- weight(I,_).
held(A) :- chosen(I), sets(I,A).
held(A) :- given(A).

% Test: they agree with each other, and are few enough.
:- held(A), not not held(A^1).
counts(J) :- chosen(J), not chosen(I) : implies(I,J).
:- most(N), #count { I : counts(I) } > N.

#minimize { W@2,I : chosen(I), weight(I,W); 1@1,I : chosen(I) }.
#show chosen/1.
