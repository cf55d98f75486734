"""Observations against a prediction: residuals, kriging, validation and source areas.

Conditioning takes residuals in the model's component and in units of its sigma. docs/stations.md gives the steps, and
these are the finer points:

- Each model is conditioned on its own residuals. By default, a scenario's intensity is conditioned on those of
  yure2027, and its other measures on those of Kanno et al. (2006).
- An intensity from PGV is conditioned by itself where it is observed. Above Mw 7, less of its bias is carried to the
  other measures, because it then runs high by an offset of its own.
- What yure2027 knows of a station's ground is part of the prediction, so it is not spread to the neighbours.
- The correction goes into `bedrock_sa`, so that `sa` remains `bedrock_sa` times `amplification`.
- The variance is scaled so that this earthquake's stations, each left out in turn, have errors of the stated size.
  Far from all stations, sigma rises to the model's within-event value.
- An input is refused only if yure2027 also disagrees with it, because the published models fail for deep and for great
  earthquakes. The intensities of a report that matches the source are never refused.

The spatial correlation in `models.correlation` was fitted by maximum likelihood, with the event term fixed, and then
rounded. The data were SA at 0.3 and 1 s, PGA and PGV of Kumamoto, Yamagata, Tohoku and Tokachi-oki, and intensities of
Chuetsu-oki and Kumamoto. They would make the 0.8 km term a nugget. It has a short range instead so that the map agrees
with its stations, which costs 0.001 of intensity elsewhere. The correlations between measures were matched to the
residuals of the same earthquakes.
"""
