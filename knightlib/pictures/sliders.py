"""A picture under controls that redraw it. Where nobody can move them, the picture stands alone."""

import sys
from collections.abc import Callable
from typing import Any


def show_with_controls(png: Callable[[], bytes], controls: Callable[[Callable[[], None]], Any]) -> None:
    """`controls` is given the function that redraws, and returns a widget."""
    from IPython.display import DisplayHandle, Image, display

    if not in_browser():
        display(Image(png()))
        return
    # The picture is an ordinary output, not a widget, so that it stays in the saved notebook.
    handle = DisplayHandle()
    display(controls(lambda: handle.update(Image(png()))))
    handle.display(Image(png()))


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
