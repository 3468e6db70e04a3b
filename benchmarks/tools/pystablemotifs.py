"""pystablemotifs: motif control, from prime implicants."""

import json
import logging
import subprocess
import sys

from pystablemotifs import AttractorRepertoire
from pystablemotifs.format import import_primes

from benchmarks import answers
from benchmarks.query import Query, Readout

DISTRIBUTION = "pystablemotifs"

# Importing it turns on the log of every library, which would slow the other peers down.
logging.getLogger().setLevel(logging.WARNING)

# The same job as `motif_control`, as a user's script that imports nothing else.
_SCRIPT = """
import json, sys
import pystablemotifs as sm
primes = sm.format.import_primes(sys.argv[1], format="BNet", remove_constants=True)
repertoire = sm.AttractorRepertoire.from_primes(primes)
print(json.dumps(repertoire.reprogram_to_trap_spaces(json.loads(sys.argv[2]))))
"""


def motif_control(query: Query) -> Readout:
    # Constants left in would count as motifs.
    primes = import_primes(str(query.path), format="BNet", remove_constants=True)
    found = AttractorRepertoire.from_primes(primes).reprogram_to_trap_spaces(
        dict(query.target), target_method="history", driver_method="internal"
    )
    return lambda: answers.of_sets(found)


def control_command(query: Query) -> Readout:
    command = [sys.executable, "-c", _SCRIPT, query.path, json.dumps(query.target)]
    printed = subprocess.run(command, capture_output=True, check=True, text=True).stdout
    return lambda: answers.of_sets(json.loads(printed.splitlines()[-1]))
