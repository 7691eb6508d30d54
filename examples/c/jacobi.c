// Heat spreads over a plate whose edges keep their temperatures.
#include <stdint.h>

enum { SIZE = 6, ROUNDS = 3 };

static void relax(uint8_t to[SIZE][SIZE], uint8_t from[SIZE][SIZE]) {
  for (int y = 1; y < SIZE - 1; y++)
    for (int x = 1; x < SIZE - 1; x++)
      to[y][x] = (from[y - 1][x] + from[y + 1][x] + from[y][x - 1] + from[y][x + 1] + 2) / 4;
}

void jacobi(uint8_t plate[SIZE][SIZE], uint8_t spare[SIZE][SIZE]) {
  for (int round = 0; round < ROUNDS; round++) {
    relax(spare, plate);
    relax(plate, spare);
  }
}
