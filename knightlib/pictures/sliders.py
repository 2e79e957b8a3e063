"""A picture under controls that redraw it. Where nobody can move them, the picture stands alone."""

import base64
import sys
from collections.abc import Callable
from typing import Any

_WIDGET = "application/vnd.jupyter.widget-view+json"


def show_with_controls(png: Callable[[], bytes], controls: Callable[[Callable[[], None]], Any]) -> None:
    """`controls` is given the function that redraws, and returns a widget."""
    from IPython.display import Image, display

    if not in_browser():
        display(Image(png()))
        return
    widgets = ipywidgets()
    # The picture is a widget, since a page that is reloaded no longer follows updates of an ordinary output.
    picture = widgets.Image(
        value=png(),
        format="png",
        layout={"max_width": "100%", "object_fit": "contain", "align_self": "flex-start"},
    )

    def redraw() -> None:
        picture.value = png()

    box = widgets.VBox([controls(redraw), picture])
    # A reader of the saved notebook, who has no kernel, sees the first picture in its place.
    view = {"model_id": box.model_id, "version_major": 2, "version_minor": 0}
    display({_WIDGET: view, "image/png": base64.b64encode(picture.value).decode()}, raw=True)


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
