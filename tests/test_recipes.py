import importlib
import pkgutil

import pytest

import resources

RECIPES = [each.name for each in pkgutil.walk_packages(resources.__path__, "resources.") if not each.ispkg]


def test_the_recipes_of_both_networks_and_the_alignment_are_found():
    folders = {name.split(".")[1] for name in RECIPES}
    assert folders >= {"alignment_calibration", "beat_network", "harmony_network"}


@pytest.mark.parametrize("name", RECIPES)
def test_a_recipe_finds_all_that_it_imports_but_pytorch(name):
    try:
        assert importlib.import_module(name).__doc__
    except ModuleNotFoundError as error:
        assert error.name == "torch"
