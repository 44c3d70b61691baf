#include <fcntl.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "testcam.h"

static void
write_parameter (const gchar * module, const gchar * name, gint node, const gchar * settings)
{
  g_autofree gchar *path = g_strconcat ("/sys/module/", module, "/parameters/", name, NULL);
  int fd = open (path, O_WRONLY);

  fail_unless ((settings ? dprintf (fd, "node=%d %s", node, settings) : dprintf (fd, "%d", node)) > 0, "%s: %m", path);
  close (fd);
}

void
unplug (gint node)
{
  write_parameter ("testcam", "unplug", node, NULL);
}

static void
unload_graphs (void)
{
  fail_if (syscall (SYS_delete_module, "testgraph", 0) != 0 && errno != ENOENT, "testgraph is in use");
  fail_if (syscall (SYS_delete_module, "vimc", 0) != 0 && errno != ENOENT, "vimc is in use");
}

void
load_graph (const gchar * module, const gchar * parameters)
{
  g_autofree gchar *path = g_strdup_printf ("%s/%s.ko", g_getenv ("MODULES"), module);
  int fd = open (path, O_RDONLY);

  unload_graphs ();
  for (gint node = 0; node < 4; node++) {
    g_autofree gchar *link = g_strdup_printf ("/dev/video%d", node);

    unplug (node);
    unlink (link);
  }
  fail_unless (syscall (SYS_finit_module, fd, parameters, 0) == 0, "%s: %m", path);
  close (fd);
}

/* Returns -1 if the call fails. */
static gint
exchange_control (gint sensor, gulong request, struct v4l2_control control)
{
  g_autofree gchar *path = g_strdup_printf ("/dev/v4l-subdev%d", sensor);
  int fd = open (path, O_RDWR), result = ioctl (fd, request, &control);

  close (fd);
  return result == 0 ? control.value : -1;
}

gint
get_control (gint sensor, guint32 id)
{
  return exchange_control (sensor, VIDIOC_G_CTRL, (struct v4l2_control) { id, 0 });
}

void
set_control (gint sensor, guint32 id, gint value)
{
  assert_equals_int (exchange_control (sensor, VIDIOC_S_CTRL, (struct v4l2_control) { id, value }), value);
}

gchar *
graph_state (void)
{
  return shell (0, "unset LD_PRELOAD; media-ctl -d " MEDIA " -p && v4l2-ctl -V && echo %d %d",
      get_control (0, V4L2_CID_VBLANK), get_control (0, V4L2_CID_EXPOSURE));
}

gint
get_parameter (const gchar * name)
{
  g_autofree gchar *path = g_strconcat ("/sys/module/testgraph/parameters/", name, NULL), *text = NULL;

  fail_unless (g_file_get_contents (path, &text, NULL, NULL));
  return atoi (text);
}

void
set_parameter (const gchar * name, gint value)
{
  write_parameter ("testgraph", name, value, NULL);
}

gboolean
route_is (const gchar * name)
{
  return g_strcmp0 (g_getenv ("ROUTE"), name) == 0;
}

void
assert_has_each (const gchar * text, const gchar * const *parts)
{
  for (; *parts; parts++) {
    if (!strstr (text, *parts))
      g_print ("%s\n", text);
    fail_unless (strstr (text, *parts), "the text above lacks \"%s\"", *parts);
  }
}

#define FORMAT_ARGUMENTS(text, format) \
  g_autofree gchar *text = NULL; \
  va_list arguments; \
  va_start (arguments, format); \
  text = g_strdup_vprintf (format, arguments); \
  va_end (arguments)

void
plug (gint node, const gchar * settings, ...)
{
  FORMAT_ARGUMENTS (text, settings);

  unload_graphs ();
  unplug (node);
  write_parameter ("testcam", "plug", node, text);
  /* A node's own number stays taken for as long as anything has it open. */
  g_free (shell (0, "ln -sf video$(cat /sys/module/testcam/parameters/newest) /dev/video%d", node));
}

/* The oracle adds libcamera's offset of 2048 to compressed samples, which a camera does not take off. */
static gboolean
is_decompressed (Frame frame, GstBuffer * made, Frame got, GstBuffer * buffer)
{
  gboolean is_same = got.width == frame.width && got.height == frame.height;
  GstMapInfo in, out;

  gst_buffer_map (made, &in, GST_MAP_READ);
  gst_buffer_map (buffer, &out, GST_MAP_READ);
  for (gint y = 0; is_same && y < frame.height; y++)
    for (gint x = 0; is_same && x < frame.width; x++)
      is_same = layout_sample (layout_of (frame.format), in.data + y * frame_stride (frame), x)
          == MIN (65535, 2048 + layout_sample (layout_of (got.format), out.data + y * frame_stride (got), x));
  gst_buffer_unmap (buffer, &out);
  gst_buffer_unmap (made, &in);
  return is_same;
}

guint
check_sample (GstSample * sample, Frame frame, guint first_seed)
{
  Frame got = frame_from_caps (gst_sample_get_caps (sample));

  /* v4l2src's offsets are not always the driver's sequence numbers, so try each. */
  for (guint sequence = 0; sequence < 1000; sequence++) {
    g_autoptr (GstBuffer) made = random_buffer (frame_size (frame), sequence + first_seed);
    g_autofree gchar *difference = frame_difference (frame, made, got, gst_sample_get_buffer (sample), PLAIN_RECIPE);

    if (layout_of (frame.format).packing == COMP1 ? is_decompressed (frame, made, got, gst_sample_get_buffer (sample)) : !difference)
      return sequence;
  }
  fail ("%dx%d %s from %s is no frame that the camera made", got.width, got.height, got.format, frame.format);
  return 0;
}

gint
frame_rate (GstSample * sample)
{
  gint numerator = -1, denominator;

  gst_structure_get_fraction (gst_caps_get_structure (gst_sample_get_caps (sample), 0), "framerate", &numerator, &denominator);
  return numerator;
}

GstBuffer *
read_buffer (const gchar * path)
{
  gchar *bytes;
  gsize size;

  fail_unless (g_file_get_contents (path, &bytes, &size, NULL));
  return gst_buffer_new_wrapped (bytes, size);
}

void
check_frames (Run * run, Frame frame, const gchar * out_format, guint count)
{
  while (count--) {
    g_autoptr (GstSample) sample = run_pull (run);

    if (!sample)
      expect_quiet (run->bus);
    fail_unless (sample, "%s ended", frame.format);
    assert_equals_string (frame_from_caps (gst_sample_get_caps (sample)).format, out_format);
    check_sample (sample, frame, 0);
  }
}

gchar *
shell (gint expected_status, const gchar * command, ...)
{
  FORMAT_ARGUMENTS (text, command);
  g_autofree gchar *script = g_strconcat ("exec 2>&1; ", text, NULL);
  gchar *words[] = { "/bin/sh", "-c", script, NULL }, *output;
  gint status;

  fail_unless (g_spawn_sync (NULL, words, NULL, 0, NULL, NULL, &output, NULL, &status, NULL));
  if (WEXITSTATUS (status) != expected_status)
    g_print ("%s\n", output);
  fail_unless (WEXITSTATUS (status) == expected_status, "%s ended with %d", text, WEXITSTATUS (status));
  return output;
}
