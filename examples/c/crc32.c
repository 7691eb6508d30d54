// The CRC of Ethernet, a bit at a time.
#include <stddef.h>
#include <stdint.h>

#define POLYNOMIAL 0xEDB88320u

static uint32_t crc_of(const uint8_t *next, size_t length) {
  uint32_t crc = ~0u;
  for (const uint8_t *end = next + length; next != end; next++) {
    crc ^= *next;
    int bit = 8;
    do crc = crc >> 1 ^ (POLYNOMIAL & -(crc & 1));
    while (--bit);
  }
  return ~crc;
}

uint32_t crc32(const uint8_t message[12]) { return crc_of(message, 12); }
