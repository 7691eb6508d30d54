#include <stdint.h>

int16_t fir(int16_t x) {
  static const int8_t h[8] = {-3, 9, 42, 80, 80, 42, 9, -3};
  static int16_t past[8];
  int sum = 0;
  for (int i = 7; i > 0; i--) past[i] = past[i - 1];
  past[0] = x;
  taps: for (int i = 0; i < 8; i++) sum += h[i] * past[i];
  return sum >> 9;
}
