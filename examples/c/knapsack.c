// The most worth that fits a sack, with each item taken once at most.
#include <stdint.h>

#define ITEMS 5
#define ROOM 12

unsigned knapsack(const uint8_t weight[ITEMS], const uint8_t worth[ITEMS]) {
  uint16_t best[ROOM + 1] = {0};
  for (int item = 0; item < ITEMS; item++) {
    const int own = 1 + weight[item] % 7;
    for (int room = ROOM; room >= own; room--)
      if (best[room - own] + worth[item] > best[room]) best[room] = best[room - own] + worth[item];
  }
  return best[ROOM];
}
