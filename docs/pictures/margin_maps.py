"""The specimen's maps, as the tutorial draws them."""

import matplotlib.pyplot as plt
from _save import save
from _tutorial import follow

follow("margin_map", until="tz.imaging.invert")
save(plt.gcf(), __file__)
