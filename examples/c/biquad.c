// A low-pass section at a tenth of the sample rate. It needs a type for float, such as s24.16.
#include <math.h>

static const float OMEGA = 2 * M_PI / 10, Q = 0.7071f;

float biquad(float x) {
  static float z[2];
  const float alpha = sinf(OMEGA) / (2 * Q), a0 = 1 + alpha;
  const float b0 = (1 - cosf(OMEGA)) / 2 / a0, a1 = -2 * cosf(OMEGA) / a0, a2 = (1 - alpha) / a0;
  float y = b0 * x + z[0];
  z[0] = 2 * b0 * x - a1 * y + z[1];
  z[1] = b0 * x - a2 * y;
  return y;
}
