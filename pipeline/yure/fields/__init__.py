"""Ground-motion fields: random realisations of one earthquake's map, about its median.

A field is a sum of smooth fields of eight sizes, from 0.5 to 300 km, and of each cell's own noise. Their weights are
fitted to the model's spatial correlation, which they match to about 0.03. Measures are correlated with each other as
in conditioning, or a little less where their spatial correlations differ. An intensity from PGV moves with PGV.

The learned models' correlation, 0.70 exp(-h / 33 km), was measured on the intensities of 147 earthquakes that were left
out of the fit of yure2026. Later earthquakes give 0.66 exp(-h / 41 km) with yure2027.

The records that yure2027 was fitted to end at intensity 6.7. Its scatter is therefore added on an open scale x, which
is the intensity up to 6; above that, the intensity is 6 + 1.3 tanh((x - 6) / 1.3). This keeps each cell's median, and
makes its spread less than its sigma at the top of the scale.
"""
