"""What the commands that draw share."""

import threading

FIGURE_SUFFIXES = (".png", ".pdf", ".svg")

# Held while a figure is made and saved: Matplotlib is not thread-safe.
drawing = threading.Lock()
