"""How our objects show themselves in a notebook."""


class Displayable:
    """A mixin that makes Jupyter show an object as the HTML of `reports/notebook.py`."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        # Reports lie above all that they show, so they are loaded only when a notebook asks.
        from torus_swarm.reports.notebook import to_html

        return to_html(self)
