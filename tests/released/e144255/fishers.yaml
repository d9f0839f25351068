model: coast
parameters:
  table: stock-reefs.csv
  ages: stock-ages.csv
  connectivity: {file: stock-larvae.csv, origin: columns}
  unfished_recruits: 200000
  price: 5
  cost: 60000
  total_effort: 1
  initial_effort: 0.2
  objective: worst
sweep:
  fishers: [managed, open_access, mobile]
  time: [1, 10]
uncertainty:
  cases: [{steepness: 0.5, probability: 0.3}, {steepness: 0.8, probability: 0.7}]
