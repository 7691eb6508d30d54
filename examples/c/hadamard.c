// The Walsh-Hadamard transform in place, with the butterflies of an FFT.
#define N 8

void hadamard(short data[N]) {
  for (int half = 1; half < N; half <<= 1)
    for (int pair = 0; pair < N / 2; pair++) {
      int top = (pair & ~(half - 1)) * 2 + (pair & (half - 1));
      int sum = data[top] + data[top + half], gap = data[top] - data[top + half];
      data[top] = sum >> 1;
      data[top + half] = gap >> 1;
    }
}
