# The paper's atlas: 2 HCP subjects with two runs each, and a connectome averaged over 706.
example: hcp-schaefer100
output: results/hcp-schaefer100
