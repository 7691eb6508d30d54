// A low-pass FIR filter in floats. It needs a type for float, such as s18.15.
#include <string.h>

#define TAPS 11

static const float h[TAPS] = {-0.0051f, -0.0073f, 0.0249f, 0.1175f, 0.2301f, 0.2798f, 0.2301f, 0.1175f, 0.0249f, -0.0073f, -0.0051f};

float smooth(float x) {
  static float past[TAPS];
  memmove(past + 1, past, (TAPS - 1) * sizeof(float));
  past[0] = x;
  float sum = 0;
taps:
  for (int i = 0; i < TAPS; i++) sum += h[i] * past[i];
  return sum;
}
