/* v4l2packed as a program sees it. This runs under it. */

#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <linux/videodev2.h>

#include "testcam.h"

#define UNWRAPPED "env -u LD_PRELOAD "

/* Sets the one format that a program is shown, and checks what the device got. */
static void
expect_choice (const gchar * formats, const gchar * option, const gchar * shown, const gchar * truth)
{
  g_autofree gchar *list = NULL, *set = NULL;

  plug (0, "formats=%s", formats);
  list = shell (0, UNWRAPPED "v4l2packed %s v4l2-ctl --list-formats -v pixelformat=%s", option, shown);
  set = shell (0, UNWRAPPED "v4l2-ctl -V");
  fail_unless (strstr (list, shown) && !strstr (list, "[1]"), "%s", list);
  fail_unless (strstr (set, truth), "of %s it chose: %s", formats, set);
}

TEST (shows_one_format)
{
  expect_choice ("pRAA,pRCC,RGGB", "", "RGGB", "pRAA");
  expect_choice ("RGGB,pRAA,pBCC,pRCC,PC1R", "", "RGGB", "pRCC");
  expect_choice ("YUYV,Y16,pBAA", "", "BA81", "pBAA");
  expect_choice ("GREY,Y10P", "", "GREY", "Y10P");
  expect_choice ("pRAA,pgCC", "--format pgCC", "GRBG", "pgCC");
  expect_choice ("pRAA,RG16", "--format=rggb16le", "RGGB", "RG16");
}

TEST (a_missing_format_lists_the_others)
{
  g_autofree gchar *output = NULL;

  plug (0, "formats=pRAA,YUYV");
  output = shell (1, UNWRAPPED "v4l2packed --format pRCC gst-launch-1.0 -q v4l2src num-buffers=1 ! fakesink || exit 1");
  fail_unless (strstr (output, "has no pRCC") && strstr (output, "pRAA (rggb10p) YUYV"), "%s", output);
}

TEST (the_headline_pipeline_needs_it)
{
  const gchar *pipeline = "gst-launch-1.0 v4l2src num-buffers=3 ! bayerunpack ! bayer2rgb ! videoconvert ! fakesink || exit 1";

  plug (0, "formats=pRAA padding=16");
  assert_has (shell (1, UNWRAPPED "%s", pipeline), "this v4l2src knows none", "v4l2packed");
  g_free (shell (0, UNWRAPPED "v4l2packed %s", pipeline));
}

TEST (a_device_without_a_graph_keeps_its_sizes_and_rates)
{
  plug (0, "formats=pRAA");
  assert_has (shell (0, UNWRAPPED "v4l2packed v4l2-ctl --list-formats-ext"), "64x48", "128x96", "30.000 fps", "15.000 fps");
  assert_has (shell (0, UNWRAPPED "v4l2packed --size 128x96 --rate 15 gst-launch-1.0 -v v4l2src num-buffers=1 ! fakesink"),
      "width=(int)128", "framerate=(fraction)15/1");
  assert_has (shell (125, UNWRAPPED "v4l2packed --size 100x100 true"), "rggb10p (pRAA) 64x48, 128x96");
}

TEST (a_rate_that_nobody_knows_is_not_120)
{
  g_autoptr (GstQuery) latency = gst_query_new_latency ();
  g_autoptr (Run) run = NULL;
  GstClockTime least;

  plug (0, "formats=pRAA rates=0");
  assert_has (shell (0, UNWRAPPED "v4l2packed gst-launch-1.0 -v v4l2src num-buffers=1 ! fakesink"), "framerate=(fraction)0/1");
  assert_has (shell (0, UNWRAPPED "v4l2packed sh -c 'gst-launch-1.0 -v v4l2src num-buffers=1 ! video/x-bayer,framerate=25/1 ! "
          "fakesink silent=false'"), "duration: 0:00:00.040000000");
  /* The launcher cannot see into a program, but its latency is safe. */
  run = run_new ("v4l2src name=camera");
  gst_sample_unref (run_pull (run));
  fail_unless (gst_element_query (run_element (run, "camera"), latency));
  gst_query_parse_latency (latency, NULL, &least, NULL);
  assert_equals_uint64 (least, GST_SECOND / 10);
  gst_bus_set_flushing (run->bus, TRUE);
}

TEST (a_refused_start_is_explained)
{
  plug (0, "formats=pRAA start_errno=%d", ENOLINK);
  assert_has (shell (1, UNWRAPPED "v4l2packed gst-launch-1.0 v4l2src ! fakesink || exit 1"), "does not start", "media-ctl");
}

TEST (lists_the_cameras_and_changes_nothing)
{
  g_autofree gchar *list = NULL, *before = NULL, *after = NULL;

  load_graph ("testgraph", "");
  list = shell (0, UNWRAPPED "v4l2packed --list");
  assert_has (list, "imx000 1-0010 on /dev/video0", "imx000 1-0010 -> mux -> receiver -> capture", "rggb12p (pRCC) 128x96, 64x48\n",
      "ov000 2-0036 on /dev/video0", "device=ov000 auto-exposure=true", "/dev/video10, without a media graph");
  assert_equals_int (get_parameter ("changes"), 0);
  g_free (shell (0, UNWRAPPED "v4l2packed --list | grep -m2 gst-launch | sed 's/autovideosink/fakesink num-buffers=2/' | sh -e"));

  load_graph ("vimc", "");
  before = graph_state ();
  g_free (list);
  list = shell (0, UNWRAPPED "v4l2packed --list");
  assert_has (list, "Sensor A on /dev/video0", "Sensor B on /dev/video1", "device=sensor_b ! ");
  fail_if (strstr (list, "/dev/video2"), "%s", list);
  after = graph_state ();
  assert_equals_string (after, before);
}

TEST (a_graph_is_shown_in_one_mode)
{
  g_autofree gchar *modes = NULL;

  load_graph ("testgraph", "");
  modes = shell (0, UNWRAPPED "v4l2packed --format rggb --size 64x48 v4l2-ctl --list-formats-ext -P");
  assert_has (modes, "'RGGB'", "Discrete 64x48", "(20.000 fps)", "Frames per second: 20.000");
  fail_if (strstr (modes, "128x96") || strstr (modes, "[1]"), "%s", modes);
  /* The option also tells a v4l2src where the camera is. */
  load_graph ("vimc", "");
  assert_has (shell (0, UNWRAPPED "v4l2packed --device 'Sensor B' echo v4l2src ! fakesink"), "v4l2src device=/dev/video1 ! fakesink");
}

TEST (a_command_that_may_open_no_camera_runs_though_it_is_busy)
{
  g_autoptr (Run) other = NULL;

  load_graph ("testgraph", "");
  other = run_new ("v4l2bayersrc");
  gst_sample_unref (run_pull (other));
  assert_has (shell (42, UNWRAPPED "v4l2packed sh -c 'exit 42'"), "another program is streaming");
}

static guint32
listed (int fd, guint32 index)
{
  struct v4l2_fmtdesc entry = {.index = index, .type = V4L2_BUF_TYPE_VIDEO_CAPTURE };

  return ioctl (fd, VIDIOC_ENUM_FMT, &entry) == 0 && entry.index == index ? entry.pixelformat : 0;
}

TEST (every_format_call_is_translated)
{
  struct v4l2_create_buffers create = {.count = 1, .memory = V4L2_MEMORY_MMAP, .format.type = V4L2_BUF_TYPE_VIDEO_CAPTURE };
  struct v4l2_frmivalenum interval = {.pixel_format = V4L2_PIX_FMT_SRGGB8, .width = 64, .height = 48 };
  struct v4l2_frmsizeenum size = {.pixel_format = V4L2_PIX_FMT_SRGGB8 };
  const gulong requests[] = { VIDIOC_G_FMT, VIDIOC_TRY_FMT, VIDIOC_S_FMT };
  int fd;

  plug (0, "formats=pRAA,YUYV");
  fd = open ("/dev/video0", O_RDWR);
  errno = EDOM;
  for (guint i = 0; i < G_N_ELEMENTS (requests); i++)
    if (ioctl (fd, requests[i], &create.format) != 0 || create.format.fmt.pix.pixelformat != V4L2_PIX_FMT_SRGGB8
        || create.format.fmt.pix.bytesperline != 80 || errno != EDOM)
      fail ("request %u: %m", i);
  fail_unless (ioctl (fd, VIDIOC_ENUM_FRAMESIZES, &size) == 0 && size.pixel_format == V4L2_PIX_FMT_SRGGB8);
  fail_unless (ioctl (fd, VIDIOC_ENUM_FRAMEINTERVALS, &interval) == 0 && interval.pixel_format == V4L2_PIX_FMT_SRGGB8);
  fail_unless (ioctl (fd, VIDIOC_CREATE_BUFS, &create) == 0 && create.format.fmt.pix.pixelformat == V4L2_PIX_FMT_SRGGB8);
  fail_unless (ioctl (fd, VIDIOC_S_FMT, &create.format) == -1 && errno == EBUSY);
  assert_equals_int (create.format.fmt.pix.pixelformat, V4L2_PIX_FMT_SRGGB8);
}

TEST (other_devices_and_calls_are_untouched)
{
  int ends[2], fd, waiting = -1, result;

  plug (0, "formats=YUYV,RGGB");
  fd = open ("/dev/video0", O_RDWR);
  fail_unless (listed (fd, 0) == V4L2_PIX_FMT_YUYV && listed (fd, 1) == V4L2_PIX_FMT_SRGGB8);
  fail_unless (ioctl (fd, VIDIOC_G_FMT, NULL) == -1 && errno == EFAULT);
  fail_unless (!listed (-1, 0) && errno == EBADF);

  assert_equals_int (pipe (ends), 0);
  fail_unless (!listed (ends[0], 0) && errno == ENOTTY);
  errno = EDOM;
  result = ioctl (ends[0], FIONREAD, &waiting);
  fail_unless (errno == EDOM && result == 0 && waiting == 0);
}

/* The threads' descriptors keep trading numbers. */
static gpointer
reopen_cameras (gpointer first)
{
  static const guint32 expected[] = { V4L2_PIX_FMT_SRGGB8, V4L2_PIX_FMT_SBGGR8, V4L2_PIX_FMT_YUYV };
  gsize wrong = 0;

  for (gsize i = GPOINTER_TO_SIZE (first); i < 300; i++) {
    g_autofree gchar *path = g_strdup_printf ("/dev/video%zu", i % 3);
    int fd = open (path, O_RDWR), copy = dup (fd);

    close (fd);
    wrong += listed (copy, 0) != expected[i % 3];
    close (copy);
  }
  return GSIZE_TO_POINTER (wrong);
}

TEST (threads_and_reused_descriptors)
{
  GThread *threads[4];

  plug (0, "formats=pRAA");
  plug (1, "formats=pBCC");
  plug (2, "formats=YUYV");
  for (gsize i = 0; i < G_N_ELEMENTS (threads); i++)
    threads[i] = g_thread_new (NULL, reopen_cameras, GSIZE_TO_POINTER (i));
  for (gsize i = 0; i < G_N_ELEMENTS (threads); i++)
    fail_if (g_thread_join (threads[i]));
}

TESTS_MAIN (shows_one_format, a_missing_format_lists_the_others, the_headline_pipeline_needs_it,
    a_device_without_a_graph_keeps_its_sizes_and_rates, a_rate_that_nobody_knows_is_not_120, a_refused_start_is_explained,
    lists_the_cameras_and_changes_nothing, a_graph_is_shown_in_one_mode, a_command_that_may_open_no_camera_runs_though_it_is_busy,
    every_format_call_is_translated, other_devices_and_calls_are_untouched, threads_and_reused_descriptors)
