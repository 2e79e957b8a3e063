"""A picture under controls that redraw it. Where nobody can move them, the picture stands alone."""

import sys
from collections.abc import Callable
from typing import Any

# A widget lives only as long as its kernel, and an ordinary output stops following the sliders once the page
# is reloaded. So the picture is shown as both, and these rules make JupyterLab hide one of the two.
_HIDE_A_DEAD_WIDGET = """<style class="knightlib-sliders">
.jp-OutputArea-child:has(.knightlib-sliders) + .jp-OutputArea-child:not(:has(.knightlib-live)),
.jp-OutputArea-child:has(.knightlib-live) + .jp-OutputArea-child { display: none; }
</style>"""
_WIDGET = "application/vnd.jupyter.widget-view+json"


def show_with_controls(png: Callable[[], bytes], controls: Callable[[Callable[[], None]], Any]) -> None:
    """`controls` is given the function that redraws, and returns a widget."""
    from IPython.display import Image, display

    if not in_browser():
        display(Image(png()))
        return
    widgets = ipywidgets()
    picture = widgets.Image(
        value=png(),
        format="png",
        layout={"max_width": "100%", "object_fit": "contain", "align_self": "flex-start"},
    )

    def redraw() -> None:
        picture.value = png()
        still.update(Image(picture.value))

    box = widgets.VBox([controls(redraw), picture]).add_class("knightlib-live")
    view = {"model_id": box.model_id, "version_major": 2, "version_minor": 0}
    display({"text/html": _HIDE_A_DEAD_WIDGET, "text/plain": ""}, raw=True)
    display({_WIDGET: view, "text/plain": "Run this cell in JupyterLab to get sliders."}, raw=True)
    still = display(Image(picture.value), display_id=True)


def in_browser() -> bool:
    """Whether someone is at the notebook. Runners such as papermill tell the kernel that nobody can type."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel") and getattr(shell.kernel, "_allow_stdin", True)  # type: ignore[union-attr]


def ipywidgets() -> Any:
    try:
        import ipywidgets
    except ImportError:
        raise ImportError(
            "The sliders need ipywidgets: run `pip install ipywidgets` and restart JupyterLab."
        ) from None
    return ipywidgets
