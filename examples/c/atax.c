// y = A' (A x), which adds a multiple of each row to y.
#define M 6
#define N 5

void atax(short A[M][N], signed char x[N], int y[N]) {
  int i, j, row[M];
  for (i = 0; i < N; i++) y[i] = 0;
  for (i = 0; i < M; i++) {
    row[i] = 0;
    for (j = 0; j < N; j++) row[i] = row[i] + A[i][j] * x[j];
    for (j = 0; j < N; j++) y[j] = y[j] + A[i][j] * (short)row[i];
  }
}
