// A 3 by 3 filter over an image, in flat arrays.
#include <stdint.h>

#define SIZE 64

void stencil64(const uint8_t image[SIZE * SIZE], const int8_t kernel[9], int32_t filtered[(SIZE - 2) * (SIZE - 2)]) {
  for (int y = 0; y < SIZE - 2; y++)
    for (int x = 0; x < SIZE - 2; x++) {
      int sum = 0;
      for (int dy = 0; dy < 3; dy++)
        for (int dx = 0; dx < 3; dx++) sum += kernel[3 * dy + dx] * image[(y + dy) * SIZE + x + dx];
      filtered[y * (SIZE - 2) + x] = sum;
    }
}
