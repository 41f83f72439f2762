"""One standard for odd input, held by every algorithm in the registry."""

from functools import cache

import pytest

from support.registry import Outcome, full_samples


@pytest.fixture(scope="session")
def samples(tmp_path_factory):
    return full_samples(tmp_path_factory.mktemp("inputs"))


@pytest.fixture(scope="session")
def plainly(samples, tmp_path_factory):
    """What each sample gives as it is."""
    return cache(lambda name: Outcome(name, samples[name], tmp_path_factory.mktemp("plain")))
