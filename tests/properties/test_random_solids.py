"""A few laws on a few scenes of random_solids.py, which `python` on that file runs in full."""

import pytest
from properties.random_solids import judge


@pytest.mark.parametrize(("seed", "laws"), [(0, ["mirror", "z moved"]), (1, ["z mirror"])])
def test_a_random_scene_in_three_dimensions_obeys_its_laws(seed, laws):
    _, broken, _ = judge(seed, laws)
    assert not broken
