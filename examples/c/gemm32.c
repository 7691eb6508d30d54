// The product of two matrices.
#include <stdint.h>

#define N 32

void gemm32(const int8_t A[N][N], const int8_t B[N][N], int32_t C[N][N]) {
  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++) {
      C[i][j] = 0;
      for (int k = 0; k < N; k++) C[i][j] += A[i][k] * B[k][j];
    }
}
