/* Chooses the one format that a program is shown of a raw camera. */

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "preload.h"

/* Ends the list of a driver that never does. */
#define MAX_FORMATS 1024

static const Format formats[] = {
#include "formats.inc"
  {0},
};

/* The launcher's --format, for the cameras that it has not seen. */
static const Format *format_option;

void
read_requested_format (void)
{
  const char *name = getenv ("V4L2PACKED_FORMAT");

  for (const Format * format = formats; name && format->fourcc; format++)
    if (strcmp (name, format->fourcc_name) == 0)
      format_option = format;
}

static const Format *
format_by_fourcc (uint32_t fourcc)
{
  for (const Format * format = formats; format->fourcc; format++)
    if (format->fourcc == fourcc)
      return format;
  return NULL;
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
complain_of_missing_format (int fd, uint32_t type, const Format * requested)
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
merit (const Format * format, const Format * current, const Format * requested)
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

View
view_of (int fd, uint32_t type, const Camera * camera)
{
  const Format *requested = camera && camera->fourcc ? format_by_fourcc (camera->fourcc) : format_option;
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
    if (format && merit (format, current, requested) > best) {
      best = merit (format, current, requested);
      view = (View) { true, format, i };
    }
  }
  if (requested && !view.format) {
    complain_of_missing_format (fd, type, requested);
    view.is_ours = has_raw;
  }
  return view;
}
