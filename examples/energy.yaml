# The energy of the 36 hours after the record ends: windchain submit examples/energy.yaml --wait
# `file` and `column` stand in for `site`; the rest is the job as POST /v1/jobs takes it.
kind: energy
file: ../services/windchain/example/la-haute-borne.csv.gz
column: R80711
turbine: senvion-mm82
model: {kind: second_order_duration}
start: latest
horizon: 36h
