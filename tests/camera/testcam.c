#include <fcntl.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "testcam.h"

static void
write_parameter (const gchar * name, gint node, const gchar * settings)
{
  g_autofree gchar *path = g_strconcat ("/sys/module/testcam/parameters/", name, NULL);
  int fd = open (path, O_WRONLY);

  fail_unless ((settings ? dprintf (fd, "node=%d %s", node, settings) : dprintf (fd, "%d", node)) > 0, "%s: %m", path);
  close (fd);
}

void
unplug (gint node)
{
  write_parameter ("unplug", node, NULL);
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

  unplug (node);
  write_parameter ("plug", node, text);
  /* A node's own number stays taken for as long as anything has it open. */
  g_free (shell (0, "ln -sf video$(cat /sys/module/testcam/parameters/newest) /dev/video%d", node));
}

guint
check_sample (GstSample * sample, Frame frame, guint gain)
{
  Frame got = frame_from_caps (gst_sample_get_caps (sample));

  /* v4l2src's offsets are not always the driver's sequence numbers, so try each. */
  for (guint sequence = 0; sequence < 1000; sequence++) {
    g_autoptr (GstBuffer) made = random_buffer (frame_size (frame), sequence + gain);
    g_autofree gchar *difference = frame_difference (frame, made, got, gst_sample_get_buffer (sample), PLAIN_RECIPE);

    if (!difference)
      return sequence;
  }
  fail ("%dx%d %s from %s is no frame that the camera made", got.width, got.height, got.format, frame.format);
  return 0;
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
