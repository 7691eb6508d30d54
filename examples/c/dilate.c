// Each pixel becomes the brightest of those around it. Beyond the edge there is none.
#include <stdint.h>

#define HEIGHT 5
#define WIDTH 7

void dilate(const uint8_t in[HEIGHT][WIDTH], uint8_t out[HEIGHT][WIDTH]) {
  for (int y = 0; y < HEIGHT; y++)
    for (int x = 0; x < WIDTH; x++) {
      uint8_t brightest = 0;
      for (int v = y - 1; v <= y + 1; v++)
        for (int u = x - 1; u <= x + 1; u++) {
          if (v < 0 || v >= HEIGHT || u < 0 || u >= WIDTH) continue;
          if (in[v][u] > brightest) brightest = in[v][u];
        }
      out[y][x] = brightest;
    }
}
