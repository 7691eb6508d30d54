// How often each grey level occurs in an image.
#include <stdint.h>

void histogram(const uint8_t image[4096], uint32_t counts[256]) {
  for (int level = 0; level < 256; level++) counts[level] = 0;
  for (int i = 0; i < 4096; i++) counts[image[i]]++;
}
