// Levenshtein's distance between two words, by dynamic programming.
#include <stdint.h>

#define M 6
#define N 7

static inline int least(int a, int b) { return a < b ? a : b; }

int edit_distance(const char from[M], const char to[N]) {
  uint8_t cost[M + 1][N + 1];
  for (int i = 0; i <= M; i++) cost[i][0] = i;
  for (int j = 0; j <= N; j++) cost[0][j] = j;
  for (int i = 1; i <= M; i++)
    for (int j = 1; j <= N; j++) {
      int replacing = cost[i - 1][j - 1] + (from[i - 1] != to[j - 1]);
      cost[i][j] = least(replacing, 1 + least(cost[i - 1][j], cost[i][j - 1]));
    }
  return cost[M][N];
}
