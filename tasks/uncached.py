"""The `task` decorator that all our tasks use."""

from functools import partial

import prefect
from prefect.cache_policies import NO_CACHE

task = partial(prefect.task, cache_policy=NO_CACHE, persist_result=False)
"""Results live in the run's folder, and a run resumes from its checkpoints. Prefect's cache would only hash them."""
