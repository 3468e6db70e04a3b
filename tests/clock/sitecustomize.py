"""Python runs this as it starts, in each process that a test starts. See `fake_clock.py`."""

import fake_clock

fake_clock.join()
