model: schaefer
parameters: {r: 0.4, K: 1000}
sweep: {F: "0:1"}
