"""The window. It draws, and leaves computing to `control`."""

import PySide6.QtCore  # noqa: F401 (pyqtgraph uses whichever Qt binding was imported first)
