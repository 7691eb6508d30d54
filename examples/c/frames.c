// Picks the frames out of a stream of bytes: a mark, a length, and so many bytes to add up.
#include <stdint.h>

typedef enum { IDLE, LENGTH, PAYLOAD } phase_t;

typedef struct {
  phase_t phase;
  uint8_t left;
  uint16_t sum;
} receiver_t;

static receiver_t receiver = {.phase = IDLE};

static int step(receiver_t *self, uint8_t byte) {
  switch (self->phase) {
  case IDLE:
    if (byte & 0x80) self->phase = LENGTH;
    break;
  case LENGTH:
    *self = (receiver_t){PAYLOAD, byte % 4, 0};
    break;
  default:
    self->sum += byte;
    if (self->left-- > 0) break;
    self->phase = IDLE;
    return 1;
  }
  return 0;
}

void frames(uint8_t byte, _Bool *is_whole, uint16_t *sum) {
  *is_whole = step(&receiver, byte);
  *sum = receiver.sum;
}
