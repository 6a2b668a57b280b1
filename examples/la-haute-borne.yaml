# A study of four turbines, each with its own record: windchain study examples/la-haute-borne.yaml
# Paths start from this file's folder. A member may name a stored `site` instead of a `file`.
name: La Haute Borne
seed: 1

defaults:  # for every member that does not say otherwise
  file: ../services/windchain/example/la-haute-borne.csv.gz
  height_m: 80
  references:  # up to four files or stored sites, for the long term
    - {name: ERA5, file: ../services/windchain/example/la-haute-borne-era5.csv.gz}
  turbine: senvion-mm82  # a name from `windchain turbines`, or a power curve's file
  losses: {availability: 0.03, electrical: 0.02}

members:
  - {name: R80711, column: R80711}
  - {name: R80721, column: R80721}
  - {name: R80736, column: R80736}
  - {name: R80790, column: R80790}
