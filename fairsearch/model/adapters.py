"""What the model's objects leave to the layers above. The package fills this in when it is imported."""

from collections.abc import Callable
from typing import Any

# An instance or a result as a notebook shows it.
display: Callable[[Any], str]
# A result as `print` shows it.
words: Callable[[Any], str]
# An instance as a data frame.
to_frame: Callable[[Any], Any]
# A data frame, with the agents and items that were given beside it, as lists or dicts of values.
frame_values: Callable[[Any, Any, Any], Any]
