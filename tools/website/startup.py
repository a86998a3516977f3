"""The browser edition's kernel runs this as it starts, before the first cell."""

import logging

import ipywidgets  # a reloaded page asks it what is live, before it shows the saved explorers
import tqdm

# Pyodide's matplotlib would greet every student with a red note about its font cache.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
tqdm.tqdm.monitor_interval = 0  # its monitor needs a thread
del ipywidgets, logging, tqdm
