"""What import-linter's contracts do not see."""

import graphlib
import pkgutil

import grimp

import gridreconf


def test_no_file_is_in_an_import_circle_even_through_its_own_package():
    graph = grimp.build_graph("gridreconf", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert set(graphlib.TopologicalSorter(imports).static_order()) == graph.modules  # or CycleError


def test_no_subpackage_takes_the_place_of_a_public_name():
    assert not {each.name for each in pkgutil.iter_modules(gridreconf.__path__)} & set(gridreconf.__all__)
