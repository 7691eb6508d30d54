// Forward substitution in a lower triangle with ones on its diagonal, modulo 2^16.
#include <stdint.h>

#define N 6

void trisolve(const int8_t L[N][N], const int16_t b[N], int16_t x[N]) {
  for (int i = 0; i < N; i++) {
    x[i] = b[i];
    for (int j = 0; j < i; j++) x[i] -= L[i][j] * x[j];
  }
}
