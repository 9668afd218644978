"""Many runs on separate workers, and one run split among ranks."""

from _geometry import FAT, RED, TUMOUR, arrow, block, label, panels
from _save import save
from matplotlib.patches import Ellipse

figure, (many, one) = panels(4.6, rows=2)
for ax, title in ((many, "Many runs, one for each worker"), (one, "One run, split among ranks")):
    ax.set(xlim=(-0.1, 12.1), ylim=(2.9, -0.7), title=title)

for k in range(4):
    x = (3.1 * k, 3.1 * k + 2.7)
    block(many, x, (0, 2.1), FAT)
    many.add_patch(Ellipse((sum(x) / 2, 0.5 + 0.37 * k), 1.6, 0.6, color=TUMOUR))
    block(many, x, (-0.6, 2.1), "none", "black")
    label(many, sum(x) / 2, 2.55, f"worker {k + 1}")

block(one, (0, 12), (0, 2.1), FAT)
one.add_patch(Ellipse((5.4, 1.15), 7.5, 1.3, color=TUMOUR))
for k in range(4):
    block(one, (3 * k, 3 * k + 3), (-0.6, 2.1), "none", "black")
    label(one, 3 * k + 1.5, 2.55, f"rank {k}")
for x in (3, 6, 9):
    arrow(one, (x - 0.6, -0.3), (x + 0.6, -0.3), RED, "<|-|>")
save(figure, __file__)
