"""What the processes of one shared search tell each other."""

import pickle
import zlib
from collections import Counter
from collections.abc import Iterable
from itertools import islice
from math import inf

from motifctl.attractor_search.patterns import Pattern
from motifctl.circuit.lemma import packed
from motifctl.control.search.branching import Chosen
from motifctl.control.search.exact import ExactSearch
from motifctl.control.verify.outcomes import Counterexample, Outcome


class Learner:
    """A search that keeps what it learns, to pass it on as *news*.

    News has counterexamples, path lemmas, and the reduced networks that need no proof again.
    All that only spares work, so a process may miss any of it.
    """

    def __init__(self, search: ExactSearch) -> None:
        self.search = search
        self._finder = search.verifier.finder
        self._refuted: list[tuple[Chosen, Counterexample]] = []
        self._heard: set[int] = set()  # the hashes of news
        self._lemmas_told = Counter[Pattern]()
        self._proofs_told = 0

    def check(self, chosen: Chosen) -> Outcome:
        """Verify a hold, and learn its outcome."""
        outcome = self.search.verify(self.search.proposer.held(chosen))
        self.search.proposer.learn(chosen, outcome)
        if isinstance(outcome, Counterexample):
            self._refuted.append((chosen, outcome))
        return outcome

    def news(self) -> bytes:
        """Return what has been learned here since the last call, or since news was last heard."""
        most = self.search.question.catalogue.max_size or inf
        refuted = [  # one that needs the whole of a largest hold refutes no other
            (chosen, packed(one.lemma))
            for chosen, one in self._refuted
            if one.lemma and len(one.lemma.needed) < most
        ]
        known = self._finder.path_lemmas()
        lemmas = {topic: some[self._lemmas_told[topic] :] for topic, some in known.items()}
        proofs = list(islice(self._finder.proven, self._proofs_told, None))
        news = zlib.compress(pickle.dumps((refuted, lemmas, proofs)), 1)  # each is sent many times
        self._heard.add(hash(news))
        self._refuted = []
        self._note_as_told()
        return news

    def hear(self, all_news: Iterable[bytes]) -> None:
        """Learn what others have, unless it has been heard before."""
        for news in all_news:
            if hash(news) not in self._heard:
                self._heard.add(hash(news))
                refuted, lemmas, proofs = pickle.loads(zlib.decompress(news))
                for chosen, lemma in refuted:
                    self.search.proposer.refute(chosen, lemma)
                for topic, some in lemmas.items():
                    for lemma in some:
                        self._finder.lemmas.learn(topic, lemma)
                self._finder.proven |= dict.fromkeys(proofs)
        self._note_as_told()

    def _note_as_told(self) -> None:
        known = self._finder.path_lemmas()
        self._lemmas_told = Counter({topic: len(some) for topic, some in known.items()})
        self._proofs_told = len(self._finder.proven)
