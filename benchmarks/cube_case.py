"""The 3-D benchmark as plain numbers, for thzrs and for its peers. Lengths are in cells of 5 µm.

The cube has 256³ cells, a 10-cell PML included. From the top come a quarter of air with a dipole
in it, a half of fat around a tumour, and a quarter of gland.
"""

DX = 5e-6
SIDE = 256
PML = 10
STEPS = 1200

# ε∞, and each Debye pole's Δε and τ in seconds.
MEDIA = {
    "fat": (2.22, [(0.15, 0.25e-12)]),
    "gland": (2.5, [(48.8, 12e-12), (14.86, 0.5e-12), (2.05, 0.08e-12)]),
    "tumour": (3.0, [(55.1, 10e-12), (20.04, 0.6e-12), (4.97, 0.09e-12)]),
}
# From the cube's corner, with y as depth. Both points are off centre, so no mirror applies.
LAYERS = {"fat": (64, 192), "gland": (192, 256)}
DIPOLE = (119, 38, 141)
CENTRE, RADIUS = (135.3, 128.4, 122.2), 50
