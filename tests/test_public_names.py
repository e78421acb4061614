"""Every public name is documented, and the examples in those docstrings run."""

import doctest
import inspect

import pytest

import torus_swarm

DEFINITIONS = {
    name: value
    for name in torus_swarm.__all__
    if inspect.isclass(value := getattr(torus_swarm, name)) or inspect.isfunction(value)
}
WITH_EXAMPLES = [name for name, value in DEFINITIONS.items() if ">>>" in (value.__doc__ or "")]


def test_the_main_names_have_examples():
    assert {"run", "launch", "verify", "stress", "synthesize", "algorithm", "View"} <= set(
        WITH_EXAMPLES
    )


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_example_runs(name):
    names = {each: getattr(torus_swarm, each) for each in torus_swarm.__all__}
    text = DEFINITIONS[name].__doc__
    example = doctest.DocTestParser().get_doctest(
        text, {"__name__": "__main__", **names}, name, "", 0
    )
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


@pytest.mark.parametrize("name", DEFINITIONS)
def test_a_function_describes_each_of_its_arguments(name):
    value = DEFINITIONS[name]
    assert value.__doc__ and not value.__doc__.startswith(f"{name}(")
    if inspect.isfunction(value) and name != "launch":  # Its keywords are those of `run`.
        parameters = inspect.signature(value).parameters.values()
        named = (each.name for each in parameters if each.kind is not each.VAR_KEYWORD)
        assert [
            word
            for word in named
            if not any(form % word in value.__doc__ for form in ("%s:", "`%s`"))
        ] == []
