"""A few of the random scenes of random_scenes.py, which `python` on that file runs many of."""

import pytest
from properties.random_scenes import judge


@pytest.mark.parametrize("seed", [*range(12), 201, 316, 691, 974])
def test_a_random_scene_obeys_every_law_or_warns(seed):
    silent, _, _ = judge(seed)
    assert not silent
