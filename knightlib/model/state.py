"""State that is cheap to copy. Algorithm 1 works on a copy, so an interrupt leaves the original whole."""

from copy import deepcopy
from types import MethodType
from typing import Any, Self

import numpy as np


class State:
    """An object that replaces its lists and arrays, and never changes them in place. So copies share them."""

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = memo[id(self)] = object.__new__(type(self))
        for name, value in vars(self).items():
            changes = isinstance(value, State | np.random.Generator | MethodType)
            setattr(twin, name, deepcopy(value, memo) if changes else value)
        return twin
