// The shortest paths between all pairs of nodes, after Floyd and Warshall.
#define NODES 5
#define MIN(a, b) ((a) < (b) ? (a) : (b))

void floyd(unsigned char path[NODES][NODES]) {
  for (int k = 0; k < NODES; k++)
    for (int i = 0; i < NODES; i++)
      for (int j = 0; j < NODES; j++) path[i][j] = MIN(path[i][j], path[i][k] + path[k][j]);
}
