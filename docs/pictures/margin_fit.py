"""The fit of one pixel, as the tutorial draws it."""

import matplotlib.pyplot as plt
from _save import save
from _tutorial import follow

follow("margin_map", until="tz.plot.fit")
plt.gcf().set_size_inches(8, 4.2)
save(plt.gcf(), __file__)
