/* Shows a raw camera's format as the 8-bit fourcc of the same order, which
 * v4l2src accepts, and changes nothing else.
 *
 * Each call asks the device afresh. With nothing kept about a descriptor,
 * threads, dup() and reused numbers need no care. */

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include <linux/videodev2.h>

#include "formats.h"

#ifdef __USE_TIME_BITS64
#if __TIMESIZE == 32
#define NEXT_IOCTL "__ioctl_time64"
#endif
#endif
#ifndef NEXT_IOCTL
#define NEXT_IOCTL "ioctl"
#endif

/* Ends the list of a driver that never does. */
#define MAX_FORMATS 1024

static int (*next_ioctl) (int, unsigned long, ...);
static const Format *requested;

static void
initialise (void)
{
  next_ioctl = dlsym (RTLD_NEXT, NEXT_IOCTL);
  requested = format_by_name (getenv (FORMAT_VARIABLE));
}

static const Format *
format_by_fourcc (uint32_t fourcc)
{
  for (const Format * format = formats; format->fourcc; format++)
    if (format->fourcc == fourcc)
      return format;
  return NULL;
}

/* Returns a camera's buffer type, or 0 for anything else, such as a codec. */
static uint32_t
capture_type (int fd)
{
  struct v4l2_capability capability = { 0 };
  uint32_t can;

  if (next_ioctl (fd, VIDIOC_QUERYCAP, &capability) != 0)
    return 0;
  can = capability.capabilities & V4L2_CAP_DEVICE_CAPS ? capability.device_caps : capability.capabilities;
  if (can & (V4L2_CAP_VIDEO_M2M | V4L2_CAP_VIDEO_M2M_MPLANE))
    return 0;
  if (can & V4L2_CAP_VIDEO_CAPTURE_MPLANE)
    return V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
  return can & V4L2_CAP_VIDEO_CAPTURE ? V4L2_BUF_TYPE_VIDEO_CAPTURE : 0;
}

static bool
read_entry (int fd, uint32_t type, uint32_t index, struct v4l2_fmtdesc *entry)
{
  *entry = (struct v4l2_fmtdesc) {.index = index, .type = type };
  return index < MAX_FORMATS && next_ioctl (fd, VIDIOC_ENUM_FMT, entry) == 0;
}

/* A program asks many times over, but one message a device is enough. */
static bool
is_first_complaint (int fd)
{
  static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  static dev_t told[64];
  static size_t count;
  struct stat status = { 0 };
  bool first = true;

  fstat (fd, &status);
  pthread_mutex_lock (&lock);
  for (size_t i = 0; i < count; i++)
    first = first && told[i] != status.st_rdev;
  if (first && count < sizeof told / sizeof *told)
    told[count++] = status.st_rdev;
  pthread_mutex_unlock (&lock);
  return first;
}

static void
complain_of_missing_format (int fd, uint32_t type)
{
  struct v4l2_capability capability = { 0 };
  struct v4l2_fmtdesc entry;

  if (!is_first_complaint (fd))
    return;
  next_ioctl (fd, VIDIOC_QUERYCAP, &capability);
  flockfile (stderr);
  fprintf (stderr, "v4l2packed: camera \"%.32s\" has no %s (%s). Give --format a raw one of its formats:",
      capability.card, requested->fourcc_name, requested->caps_name);
  for (uint32_t i = 0; read_entry (fd, type, i, &entry); i++) {
    const Format *format = format_by_fourcc (entry.pixelformat);

    if (format)
      fprintf (stderr, " %s (%s)", format->fourcc_name, format->caps_name);
    else
      fprintf (stderr, " %.4s", (const char *) &entry.pixelformat);
  }
  fputc ('\n', stderr);
  funlockfile (stderr);
}

static bool
is_mono (const Format * format)
{
  return format && format->shown == V4L2_PIX_FMT_GREY;
}

/* The current format's kind (Bayer, failing that) counts most, then depth, then
 * its order. A lossy format is the last of those over 8 bits. */
static int
merit (const Format * format, const Format * current)
{
  if (requested)
    return format == requested;
  if (format->depth == 8)
    return 0;
  if (format == current)
    return 1000;
  return 100 * (is_mono (format) == is_mono (current)) + 2 * (format->lossy ? 9 : format->depth)
      + (current && format->shown == current->shown);
}

/* What a program is to see of a device. */
typedef struct {
  bool is_ours;
  const Format *format;         /* NULL where the requested one is missing */
  uint32_t index;               /* in the device's own list */
} View;

static View
view_of (int fd, uint32_t type)
{
  struct v4l2_format mode = {.type = type };
  const Format *current = NULL;
  struct v4l2_fmtdesc entry;
  bool has_raw = false;
  View view = { 0 };
  int best = 0;

  if (next_ioctl (fd, VIDIOC_G_FMT, &mode) == 0)
    current = format_by_fourcc (mode.fmt.pix.pixelformat);
  for (uint32_t i = 0; read_entry (fd, type, i, &entry); i++) {
    const Format *format = format_by_fourcc (entry.pixelformat);

    has_raw = has_raw || format;
    if (format && merit (format, current) > best) {
      best = merit (format, current);
      view = (View) { true, format, i };
    }
  }
  if (requested && !view.format) {
    complain_of_missing_format (fd, type);
    view.is_ours = has_raw;
  }
  return view;
}

/* Returns the fourcc in an ioctl's argument, or NULL if the call is not for us.
 * It lies at the same place in single- and multi-planar formats. */
static uint32_t *
fourcc_in (unsigned request, void *argument, uint32_t ** type)
{
  struct v4l2_format *format = argument;

  switch (request) {
    case VIDIOC_CREATE_BUFS:
      format = &((struct v4l2_create_buffers *) argument)->format;
      /* fall through */
    case VIDIOC_G_FMT:
    case VIDIOC_S_FMT:
    case VIDIOC_TRY_FMT:
      *type = &format->type;
      return &format->fmt.pix.pixelformat;
    case VIDIOC_ENUM_FMT:
      *type = &((struct v4l2_fmtdesc *) argument)->type;
      return &((struct v4l2_fmtdesc *) argument)->pixelformat;
    case VIDIOC_ENUM_FRAMESIZES:
      return &((struct v4l2_frmsizeenum *) argument)->pixel_format;
    case VIDIOC_ENUM_FRAMEINTERVALS:
      return &((struct v4l2_frmivalenum *) argument)->pixel_format;
    default:
      return NULL;
  }
}

static int
disguise (int fd, unsigned long request, void *argument, uint32_t * fourcc, View view)
{
  struct v4l2_fmtdesc *entry = (unsigned) request == VIDIOC_ENUM_FMT ? argument : NULL;
  int result;

  if (!view.format || (entry && entry->index > 0)) {
    errno = EINVAL;
    return -1;
  }
  if (entry)
    *entry = (struct v4l2_fmtdesc) {.index = view.index, .type = entry->type };
  else if (*fourcc == view.format->shown)
    *fourcc = view.format->fourcc;

  result = next_ioctl (fd, request, argument);

  if (entry)
    entry->index = 0;
  if (*fourcc == view.format->fourcc)
    *fourcc = view.format->shown;
  return result;
}

int
ioctl (int fd, unsigned long request, ...)
{
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  uint32_t *fourcc, *asked_type = NULL, type;
  int caller_errno = errno;
  View view = { 0 };
  va_list arguments;
  void *argument;

  va_start (arguments, request);
  argument = va_arg (arguments, void *);
  va_end (arguments);

  pthread_once (&once, initialise);
  fourcc = argument ? fourcc_in (request, argument, &asked_type) : NULL;
  if (fourcc && (type = capture_type (fd)) && (!asked_type || *asked_type == type))
    view = view_of (fd, type);

  errno = caller_errno;
  return view.is_ours ? disguise (fd, request, argument, fourcc, view) : next_ioctl (fd, request, argument);
}
