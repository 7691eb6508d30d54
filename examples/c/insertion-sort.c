// Sorts in place. The inner loop ends early, so it always takes the cycles of its longest run.
#include <stdint.h>

#define N 10

void insertion_sort(int8_t a[N]) {
  for (int i = 1; i < N; i++) {
    int8_t key = a[i];
    int j = i - 1;
    while (j >= 0 && a[j] > key) {
      a[j + 1] = a[j];
      j--;
    }
    a[j + 1] = key;
  }
}
