/* The cameras that the launcher has set up, and what v4l2src does not say of
 * them: why a stream did not start, or gives no frame. */

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <time.h>
#include <unistd.h>

#include "preload.h"

static Camera cameras[32];
static size_t camera_count;

/* Reads what tellLibrary in the launcher wrote. */
void
read_cameras (void)
{
  for (char **variable = environ; variable && *variable && camera_count < sizeof cameras / sizeof *cameras; variable++) {
    Camera *c = &cameras[camera_count];
    char *texts;
    int end = 0;

    if (sscanf (*variable, "V4L2PACKED_CAMERA_%u_%u=%u %u %u %u %u %u\t%n", &c->major, &c->minor, &c->fourcc, &c->width,
            &c->height, &c->interval.denominator, &c->interval.numerator, &c->patience_ms, &end) == 8
        && (texts = strdup (*variable + end))) {
      c->silence = strsep (&texts, "\t");
      c->start_advice = texts ? texts : "";
      camera_count++;
    }
  }
}

Camera *
camera_of (int fd)
{
  struct stat status;

  if (camera_count == 0 || fstat (fd, &status) != 0 || !S_ISCHR (status.st_mode))
    return NULL;
  for (size_t i = 0; i < camera_count; i++)
    if (makedev (cameras[i].major, cameras[i].minor) == status.st_rdev)
      return &cameras[i];
  return NULL;
}

typedef struct {
  Camera *camera;
  unsigned events;
} Watch;

static void *
await_first_frame (void *data)
{
  Watch watch = *(Watch *) data;

  free (data);
  /* Short naps let the thread end soon after the frame. */
  for (unsigned waited = 0; watch.camera->events == watch.events; waited += 100) {
    if (waited >= watch.camera->patience_ms) {
      fprintf (stderr, "v4l2packed: %s\n", watch.camera->silence);
      break;
    }
    nanosleep (&(struct timespec) {.tv_nsec = 100000000 }, NULL);
  }
  return NULL;
}

static void
start_watch (Camera * camera)
{
  Watch *watch = malloc (sizeof *watch);
  sigset_t all, callers;
  pthread_t thread;

  if (!watch)
    return;
  *watch = (Watch) { camera, camera->events };
  /* The program's signals are not for this thread. */
  sigfillset (&all);
  pthread_sigmask (SIG_SETMASK, &all, &callers);
  if (pthread_create (&thread, NULL, await_first_frame, watch) == 0)
    pthread_detach (thread);
  else
    free (watch);
  pthread_sigmask (SIG_SETMASK, &callers, NULL);
}

/* Passes STREAMON, DQBUF or STREAMOFF on. */
int
watch_stream (Camera * camera, int fd, unsigned long request, void *argument)
{
  int result = next_ioctl (fd, request, argument), failure = errno;
  bool is_start = (unsigned) request == VIDIOC_STREAMON;

  if (result == 0)
    camera->events++;
  if (is_start && result == 0)
    start_watch (camera);
  else if (is_start && (failure == EPIPE || failure == EINVAL || failure == ENOLINK || failure == ENOTCONN))
    fprintf (stderr, "v4l2packed: the camera does not start: %s. %s\n", strerror (failure), camera->start_advice);
  errno = failure;
  return result;
}
