/* Shows a raw camera's format as the 8-bit fourcc of the same order, which
 * v4l2src accepts, and only the size and the rate that the launcher has set.
 *
 * Each call asks the device afresh. With nothing kept about a descriptor,
 * threads, dup() and reused numbers need no care. */

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stddef.h>
#include <sys/ioctl.h>

#include "preload.h"

#ifdef __USE_TIME_BITS64
#if __TIMESIZE == 32
#define NEXT_IOCTL "__ioctl_time64"
#endif
#endif
#ifndef NEXT_IOCTL
#define NEXT_IOCTL "ioctl"
#endif

/* v4l2src takes a frame's time for its latency, and a sink drops frames that
 * come later than that. Where nobody knows the rate, this does down to about 5
 * frames a second. */
static const struct v4l2_fract cautious_interval = { 1, 10 };

int (*next_ioctl) (int, unsigned long, ...);

static void
initialise (void)
{
  next_ioctl = dlsym (RTLD_NEXT, NEXT_IOCTL);
  read_requested_format ();
  read_cameras ();
}

static int
refuse (void)
{
  errno = EINVAL;
  return -1;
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

/* Keeps all that the launcher has set, such as the stride and the colour space. */
static void
hold_mode (int fd, struct v4l2_format *format, const Camera * camera)
{
  uint32_t fourcc = format->fmt.pix.pixelformat;
  struct v4l2_format current = {.type = format->type };

  if (next_ioctl (fd, VIDIOC_G_FMT, &current) == 0 && current.fmt.pix.pixelformat == fourcc
      && current.fmt.pix.width == camera->width && current.fmt.pix.height == camera->height)
    *format = current;
  format->fmt.pix.width = camera->width;
  format->fmt.pix.height = camera->height;
}

/* Passes on a call that has a fourcc, with the camera held to its size and rate. */
static int
restrict_mode (int fd, unsigned long request, void *argument, const Camera * camera)
{
  struct v4l2_frmivalenum *interval = argument;
  struct v4l2_frmsizeenum *size = argument;

  if (camera && camera->width && ((unsigned) request == VIDIOC_S_FMT || (unsigned) request == VIDIOC_TRY_FMT))
    hold_mode (fd, argument, camera);
  if (camera && camera->width && (unsigned) request == VIDIOC_ENUM_FRAMESIZES) {
    size->type = V4L2_FRMSIZE_TYPE_DISCRETE;
    size->discrete = (struct v4l2_frmsize_discrete) { camera->width, camera->height };
    return size->index == 0 ? 0 : refuse ();
  }
  if (camera && camera->interval.numerator && (unsigned) request == VIDIOC_ENUM_FRAMEINTERVALS) {
    interval->type = V4L2_FRMIVAL_TYPE_DISCRETE;
    interval->discrete = camera->interval;
    return interval->index == 0 ? 0 : refuse ();
  }
  return next_ioctl (fd, request, argument);
}

static int
disguise (int fd, unsigned long request, void *argument, uint32_t * fourcc, View view, const Camera * camera)
{
  struct v4l2_fmtdesc *entry = (unsigned) request == VIDIOC_ENUM_FMT ? argument : NULL;
  int result;

  if (!view.is_ours)
    return restrict_mode (fd, request, argument, camera);
  if (!view.format || (entry && entry->index > 0))
    return refuse ();
  if (entry)
    *entry = (struct v4l2_fmtdesc) {.index = view.index, .type = entry->type };
  else if (*fourcc == view.format->shown)
    *fourcc = view.format->fourcc;

  result = restrict_mode (fd, request, argument, camera);

  if (entry)
    entry->index = 0;
  if (*fourcc == view.format->fourcc)
    *fourcc = view.format->shown;
  return result;
}

/* Answers G_PARM and S_PARM for a raw camera whose driver does not. */
static int
tell_rate (int fd, unsigned long request, struct v4l2_streamparm *parameters)
{
  struct v4l2_fract interval = cautious_interval, asked = parameters->parm.capture.timeperframe;
  struct v4l2_streamparm own = {.type = parameters->type };
  int caller_errno = errno;
  const Camera *camera = camera_of (fd);
  uint32_t type = capture_type (fd);
  bool is_silent = type && type == parameters->type
      && (next_ioctl (fd, VIDIOC_G_PARM, &own) != 0
      || !(own.parm.capture.timeperframe.denominator || own.parm.capture.capability));
  bool is_ours = is_silent && (camera || view_of (fd, type, NULL).is_ours);

  errno = caller_errno;
  if (!is_ours)
    return next_ioctl (fd, request, parameters);
  if (camera && camera->interval.denominator)
    interval = camera->interval;
  /* A program's own caps are believed, but 120 is only v4l2src's default. */
  else if ((unsigned) request == VIDIOC_S_PARM && asked.numerator && asked.denominator
      && asked.denominator != 120 * asked.numerator)
    interval = asked;
  parameters->parm.capture = (struct v4l2_captureparm) {.capability = V4L2_CAP_TIMEPERFRAME, .timeperframe = interval };
  return 0;
}

__attribute__((visibility ("default")))
int
ioctl (int fd, unsigned long request, ...)
{
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  uint32_t *fourcc, *asked_type = NULL, type;
  int caller_errno = errno;
  Camera *camera = NULL;
  View view = { 0 };
  va_list arguments;
  void *argument;

  va_start (arguments, request);
  argument = va_arg (arguments, void *);
  va_end (arguments);

  pthread_once (&once, initialise);
  errno = caller_errno;
  switch (argument ? (unsigned) request : 0) {
    case VIDIOC_G_PARM:
    case VIDIOC_S_PARM:
      return tell_rate (fd, request, argument);
    case VIDIOC_STREAMON:
    case VIDIOC_DQBUF:
    case VIDIOC_STREAMOFF:
      camera = camera_of (fd);
      errno = caller_errno;
      return camera ? watch_stream (camera, fd, request, argument) : next_ioctl (fd, request, argument);
  }

  fourcc = argument ? fourcc_in (request, argument, &asked_type) : NULL;
  if (fourcc && (type = capture_type (fd)) && (!asked_type || *asked_type == type)) {
    camera = camera_of (fd);
    view = view_of (fd, type, camera);
  }
  errno = caller_errno;
  return disguise (fd, request, argument, fourcc, view, camera);
}
