// The first place in a text at which a word's letters, by their lowest bit, are found.
#include <stdbool.h>

#define TEXT 16
#define WORD 3

int find_word(const char text[TEXT], const char word[WORD]) {
  for (int start = 0; start + WORD <= TEXT; start++) {
    bool matches = true;
    for (int i = 0; i < WORD; i++)
      if ((text[start + i] ^ word[i]) & 1) {
        matches = false;
        break;
      }
    if (matches) return start;
  }
  return -1;
}
