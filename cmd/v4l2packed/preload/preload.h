#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <linux/videodev2.h>

typedef struct {
  uint32_t fourcc;
  uint32_t shown;               /* the 8-bit fourcc of the same order */
  int depth;
  bool lossy;
  const char *fourcc_name, *caps_name;
} Format;

/* What the launcher has set a camera to. A zero is left to the driver. */
typedef struct {
  unsigned major, minor;
  uint32_t fourcc, width, height;
  struct v4l2_fract interval;   /* 1/0 for a rate that nobody knows */
  unsigned patience_ms;
  const char *silence, *start_advice;
  /* Counts frames and stops, either of which ends a wait for the first frame. */
  _Atomic unsigned events;
} Camera;

/* preload.c */
extern int (*next_ioctl) (int, unsigned long, ...);

/* cameras.c */
void read_cameras (void);
/* Returns NULL for a device that the launcher has not seen. */
Camera *camera_of (int fd);
int watch_stream (Camera * camera, int fd, unsigned long request, void *argument);

/* formats.c */
/* What a program is to see of a device. */
typedef struct {
  bool is_ours;
  const Format *format;         /* NULL where the requested one is missing */
  uint32_t index;               /* in the device's own list */
} View;

void read_requested_format (void);
View view_of (int fd, uint32_t type, const Camera * camera);
