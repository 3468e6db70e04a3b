% Subsets of a motif that, when held, percolate to all of it (step 3 of stable motif control).
%
% Input   motif(A)     the motif has the atom A
%         allowed(A)   A may be held
%         all(L,K)     the literal L becomes sure once all such literals K are
%         any(L,K)     the literal L becomes sure once one such literal K is
%         most(N)      at most N atoms may be held; absent if there is no bound
% Output  held(A)      the subset has the atom A
%
% The subset-minimal answer sets are the driver sets.

#defined allowed/1.
#defined all/2.
#defined any/2.
#defined most/1.

% Generate: hold some atoms.
{ held(A) } :- allowed(A).
:- most(N), #count { A : held(A) } > N.

% Define: percolation. In an answer set nothing is sure by way of itself, so the motif's own
% feedback does not count, as it must not.
sure(A) :- held(A).
sure(L) :- any(L,K), sure(K).
sure(L) :- all(L,_), sure(K) : all(L,K).

% Test: the whole motif follows.
:- motif(A), not sure(A).

#show held/1.
