# An invented system: two dams on one river in the hills, and a city on the coast.
formatVersion: 1
name: Two valleys
firstMonth: 2030-07
studyMonths: 24
postStudyMonths: 12
yearlyDiscountRate: 0.08
blockShares: [0.25, 0.75] # Peak and off-peak.

submarkets:
  - name: Hills
    netDemandMw: 40
    deficitCostPerMwh: 2000
  - name: Coast
    netDemandMw:
      blocks:
        - yearly: [290, 290, 280, 260, 250, 240, 240, 240, 250, 260, 270, 290]
        - 200
    deficitTiers:
      - { depth: 0.1, costPerMwh: 1200 }
      - { costPerMwh: 3000 }

links:
  - { from: Hills, to: Coast, limitMw: 180, bothWays: true }

hydros:
  - name: High Lake
    submarket: Hills
    downstream: Ribeirão
    minVolumeHm3: 200
    maxVolumeHm3: 1400
    initialVolumeHm3: 1000
    productivity: 0.9
    maxTurbinedM3s: 180
    minOutflowM3s: 10
  - name: Ribeirão # Run-of-river, since it has no volumes.
    submarket: Hills
    productivity: 0.4
    maxGenerationMw: 90

thermals:
  - { name: Gas, submarket: Coast, maxMw: 110, costPerMwh: 95 }
  - name: Diesel
    submarket: Coast
    maxMw: { from: { 2030-07: 40, 2031-03: 70 } }
    costPerMwh: 320

inflows:
  history: { csv: inflows.csv }
  past:
    flowsM3s: { High Lake: [92, 71], Ribeirão: [27, 22] } # May and June.
