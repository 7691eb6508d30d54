// Where a key is in a sorted table, or -1. The count of its loop follows from all the ways that it can go.
#include <stdint.h>

static const uint8_t PRIMES[] = {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61};

int binary_search(uint8_t key) {
  int low = 0, high = sizeof PRIMES / sizeof PRIMES[0] - 1;
halving:
  while (low <= high) {
    int middle = (low + high) / 2;
    if (PRIMES[middle] == key % 64) return middle;
    if (PRIMES[middle] < key % 64) low = middle + 1;
    else high = middle - 1;
  }
  return -1;
}
