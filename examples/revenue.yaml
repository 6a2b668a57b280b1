# A farm's revenue with a battery, and its cash flows: windchain submit examples/revenue.yaml
# Paths start from this file's folder. The prices and the costs are made up.
kind: revenue
file: ../services/windchain/example/la-haute-borne-site.csv.gz
height_m: 80
turbine: senvion-mm82
layout: ../services/windchain/example/la-haute-borne-layout.csv
references: [../services/windchain/example/la-haute-borne-era5.csv.gz]
losses: {availability: 0.03, electrical: 0.02}
export_limit_kw: 7000
prices: ../services/windchain/example/made-up-prices.csv.gz
price_level: [90, 85, 80]
contract: {stop_below_price: 0}
battery: {power_kw: 2000, energy_kwh: [2000, 4000, 8000]}
finance:
  life_years: 20
  capital_cost: 7000000
  running_cost: 250000
  degradation: 0.2%
  inflation: 2%
  discount_rate: 6%
  loan: {interest_rate: 4.5%, years: 15}
seed: 1
