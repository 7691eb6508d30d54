// One block of the cipher XTEA, by Needham and Wheeler.
#include <stdint.h>

#define ROUNDS 32
#define DELTA 0x9E3779B9u
#define MIXED(half) ((((half) << 4) ^ ((half) >> 5)) + (half))

void xtea(uint32_t block[2], const uint32_t key[4]) {
  uint32_t sum = 0;
  int rounds = ROUNDS;
  while (rounds--) {
    block[0] += MIXED(block[1]) ^ (sum + key[sum & 3]);
    sum += DELTA;
    block[1] += MIXED(block[0]) ^ (sum + key[sum >> 11 & 3]);
  }
}
