shipped: {paper: results/af_termination/aftdb/model-paper.json, best: results/af_termination/aftdb/model-best.json}
