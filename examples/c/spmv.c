// A sparse matrix, with three entries in each row, times a vector.
#include <stdint.h>

#define ROWS 8
#define EACH 3

void spmv(const int8_t values[ROWS * EACH], const uint8_t columns[ROWS * EACH], const int8_t x[ROWS], int y[ROWS]) {
  const int8_t *value = values;
  const uint8_t *column = columns;
  for (int row = 0; row < ROWS; row++) {
    int sum = 0;
    for (int n = EACH; n > 0; n--) sum += *value++ * x[*column++ % ROWS];
    y[row] = sum;
  }
}
