/* Transforms an 8x8 block of a picture and back:  round_trip [SET] */
#include <stdio.h>
#include <stdlib.h>

#include "sklt.h"

enum { SIZE = 8, STRIDE = 20, BIT_DEPTH = 8 };

int main(int argc, char **argv) {
  int16_t picture[SIZE * STRIDE], coefficients[SIZE * SIZE], restored[SIZE * SIZE];
  char message[512];
  sklt_set *set;
  int worst = 0;

  if (sklt_set_open(argc > 1 ? argv[1] : "IV", &set, message, sizeof message) != SKLT_OK) {
    fprintf(stderr, "%s\n", message);
    return 1;
  }
  for (int at = 0; at < SIZE * STRIDE; at++) picture[at] = (int16_t)(3 * (at % STRIDE) + at / STRIDE);

  int32_t status = sklt_forward(set, SIZE, 0, BIT_DEPTH, picture, STRIDE, coefficients);
  if (status == SKLT_OK) status = sklt_inverse(set, SIZE, 0, BIT_DEPTH, coefficients, restored, SIZE);
  sklt_set_close(set);
  if (status != SKLT_OK) {
    fprintf(stderr, "%s\n", sklt_error_message(status));
    return 1;
  }

  for (int at = 0; at < SIZE * SIZE; at++) {
    int error = abs(restored[at] - picture[at / SIZE * STRIDE + at % SIZE]);
    if (error > worst) worst = error;
  }
  printf("sklt %s: DC %d, largest error %d\n", sklt_version(), coefficients[0], worst);
  return 0;
}
