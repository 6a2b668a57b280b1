# A farm with its wakes, corrected to the long term: windchain submit examples/farm.yaml
# Paths start from this file's folder.
kind: farm
file: ../services/windchain/example/la-haute-borne-site.csv.gz
height_m: 80
turbine: senvion-mm82
layout: ../services/windchain/example/la-haute-borne-layout.csv
references: [../services/windchain/example/la-haute-borne-era5.csv.gz]
losses: {availability: 0.03, electrical: 0.02}
seed: 1
