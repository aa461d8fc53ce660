"""The paper: one population, from its orthogonal start to greedy selection. It knows no other solver."""
