/* Stores a stack of heights within a bound, and reads a part of one image back. It calls every function. */

#include <ondelet/ondelet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { IMAGES = 4, ROWS = 120, COLS = 160 };

static float heights[IMAGES][ROWS][COLS];

static void check(ondelet_status status) {
  if (status >= 0) return;
  fprintf(stderr, "%s\n", ondelet_message());
  exit(EXIT_FAILURE);
}

/* A program would read from a disk or a network here. */
static int read_bytes(void* file, uint64_t offset, void* buffer, size_t count) {
  memcpy(buffer, (const char*)file + offset, count);
  return 0;
}

static void describe(void* file, size_t size) {
  ondelet_reader* reader;
  check(ondelet_open_callback(read_bytes, file, size, &reader));

  const ondelet_info* info;
  check(ondelet_get_info(reader, &info));
  printf("%d axes, coded by the %s coder within %g\n", (int)info->ndim, info->method, info->max_error);

  const ondelet_entry* entries;
  size_t count;
  check(ondelet_get_metadata(reader, &entries, &count));
  for (size_t i = 0; i < count; ++i) {
    if (entries[i].is_text) printf("%s: %s\n", entries[i].key, (const char*)entries[i].value);
  }

  for (int32_t number = 0; number < info->series_count; ++number) {
    ondelet_reader* series;
    check(ondelet_open_series(reader, number, &series));
    /* ... which is read like any other. */
    ondelet_close(series);
  }

  ondelet_close(reader);
}

int main(void) {
  for (int i = 0; i < IMAGES; ++i) {
    for (int y = 0; y < ROWS; ++y) {
      for (int x = 0; x < COLS; ++x) heights[i][y][x] = (float)(i * 50 + (x - y) * (x + y)) / 70;
    }
  }

  const ondelet_array stack = {.type = ONDELET_FLOAT32, .ndim = 3, .shape = {IMAGES, ROWS, COLS}, .data = heights};
  const ondelet_entry unit = {.key = "unit", .value = "m", .size = 1, .is_text = 1};
  const ondelet_encode_options bounded = {
      .struct_size = sizeof bounded, .target = ONDELET_MAX_ERROR, .goal = 0.01, .metadata = &unit, .metadata_count = 1};
  size_t capacity, size;
  check(ondelet_encode_bound(&stack, &bounded, &capacity));
  void* file = malloc(capacity);
  check(ondelet_encode(&stack, &bounded, file, capacity, &size));

  describe(file, size);

  ondelet_reader* reader;
  check(ondelet_open_memory(file, size, &reader));

  const ondelet_range third = {.first = 2, .count = 1, .step = 1};
  const ondelet_region corner = {.top = 10, .left = 20, .rows = 30, .cols = 40};
  const ondelet_decode_options wanted = {
      .struct_size = sizeof wanted, .index = &third, .index_count = 1, .region = &corner};
  ondelet_array part;
  size_t bytes;
  check(ondelet_decode_shape(reader, &wanted, &part, &bytes));
  part.data = malloc(bytes);
  check(ondelet_decode(reader, &wanted, &part));

  const float error = *(const float*)part.data - heights[2][10][20];
  printf("Ondelet %s: %lu bytes became %lu, and one sample is off by %g\n", ondelet_version(),
         (unsigned long)sizeof heights, (unsigned long)size, error);

  free(part.data);
  ondelet_close(reader);
  free(file);
  ondelet_stop_threads();
  return error >= -0.01 && error <= 0.01 ? EXIT_SUCCESS : EXIT_FAILURE;
}
