"""The tissue's Debye fit, as the tutorial draws it."""

import matplotlib.pyplot as plt
from _save import save
from _tutorial import follow

follow("model", until="tz.plot.fit")
plt.gcf().set_size_inches(8, 4.4)
save(plt.gcf(), __file__)
