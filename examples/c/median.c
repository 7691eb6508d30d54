// The median of nine pixels, by sorting a copy just far enough.
#include <stdint.h>
#include <string.h>

static void order(uint8_t *low, uint8_t *high) {
  if (*low <= *high) return;
  uint8_t other = *low;
  *low = *high;
  *high = other;
}

uint8_t median(const uint8_t window[9]) {
  uint8_t sorted[9];
  memcpy(sorted, window, sizeof sorted);
  for (int pass = 0; pass < 5; pass++)
    for (int i = 0; i < 8 - pass; i++) order(&sorted[i], sorted + i + 1);
  return sorted[4];
}
