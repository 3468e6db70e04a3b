"""What the processes of one shared search tell each other."""

import pickle
import zlib
from collections.abc import Hashable, Iterable
from itertools import islice
from math import inf

from motifctl.circuit.lemma import Conditions
from motifctl.control.search.branching import Chosen
from motifctl.control.search.exact import ExactSearch
from motifctl.control.verify.outcomes import Counterexample, Outcome


class Learner:
    """A search that keeps what it learns, to pass it on as *news*.

    News has counterexamples, path lemmas, and the reduced networks that need no proof again.
    A worker may miss any of it, as it only spares work. The first process hears it all, or clingo
    would go back there to holds that workers have refuted.
    """

    def __init__(self, search: ExactSearch) -> None:
        self.search = search
        self._finder = search.verifier.finder
        self._refuted: list[tuple[Chosen, Counterexample]] = []
        self._heard: set[int] = set()  # the hashes of news
        self._proofs: list[Hashable] = []
        self._proofs_seen = 0

    def verify(self, chosen: Chosen) -> Outcome:
        """Verify a hold, and keep its counterexample for the news."""
        outcome = self.search.verify(self.search.proposer.held(chosen))
        if isinstance(outcome, Counterexample):
            self._refuted.append((chosen, outcome))
        return outcome

    def news(self) -> bytes:
        """Return what has been learned here since the last call, apart from what was heard."""
        most = self.search.question.catalogue.max_size or inf
        refuted = [  # one that needs the whole of a largest hold refutes no other
            (chosen, one.lemma and Conditions.of(one.lemma).packed())
            for chosen, one in self._refuted
            if len(chosen) < most or (one.lemma and len(one.lemma.needed) < most)
        ]
        self._gather_proofs()
        news = zlib.compress(pickle.dumps((refuted, self._finder.news(), self._proofs)), 1)
        self._heard.add(hash(news))
        self._refuted, self._proofs = [], []
        return news

    def hear(self, all_news: Iterable[bytes]) -> None:
        """Learn what others have, unless it has been heard before."""
        for news in all_news:
            if hash(news) not in self._heard:
                self._heard.add(hash(news))
                refuted, lemmas, proofs = pickle.loads(zlib.decompress(news))
                for chosen, lemma in refuted:
                    self.search.proposer.refute(chosen, lemma and Conditions.unpacked(lemma))
                if lemmas is not None:
                    self._finder.lemmas.hear(lemmas)
                self._gather_proofs()
                self._finder.proven |= dict.fromkeys(proofs)
                self._proofs_seen = len(self._finder.proven)

    def _gather_proofs(self) -> None:
        self._proofs += islice(self._finder.proven, self._proofs_seen, None)
        self._proofs_seen = len(self._finder.proven)
