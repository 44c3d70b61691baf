#include <unistd.h>

#include "guided.h"
#include "process.h"

const Frame usual = { "rggb10p", 128, 96, 168, 0 }, small = { "rggb10p", 64, 48, 88, 0 }, mono = { "mono10p", 128, 96, 168, 0 };

gboolean
source_leaks (void)
{
  return !gst_registry_check_feature_version (gst_registry_get (), "v4l2src", 1, 22, 1);
}

void
load_testgraph (const gchar * parameters)
{
  for (gint fd = 0; source_leaks () && fd < 1024; fd++)
    if (process_descriptor_is (fd, "/dev/video") || process_descriptor_is (fd, "/dmabuf:"))
      close (fd);
  load_graph ("testgraph", parameters);
}

void
set_by_hand (const gchar * code, const gchar * size)
{
  g_free (shell (0, "media-ctl -d " MEDIA " -r -l '\"imx000 1-0010\":0->\"mux\":0[1],\"mux\":2->\"receiver\":0[1],"
          "\"receiver\":1->\"capture\":0[1]' -V '\"imx000 1-0010\":0[fmt:%1$s/%2$s],\"mux\":2[fmt:%1$s/%2$s],"
          "\"receiver\":0[crop:(0,0)/%2$s],\"receiver\":1[fmt:%1$s/%2$s]'", code, size));
  set_parameter ("changes", 0);
}

void
load_mono (const gchar * parameters)
{
  load_testgraph (parameters);
  g_free (shell (0, "media-ctl -d " MEDIA " -l '\"ov000 2-0036\":0->\"mux\":1[1]'"));
}

void
set_property (Run * run, const gchar * element, const gchar * property, const gchar * value)
{
  gst_util_set_object_arg (G_OBJECT (run_element (run, element)), property, value);
}

void
check_stream (Run * run, Frame frame, const gchar * out_format, gint rate)
{
  for (gint i = 0; i < 2; i++) {
    g_autoptr (GstSample) sample = run_pull (run);

    if (!sample)
      expect_quiet (run->bus);
    assert_equals_string (frame_from_caps (gst_sample_get_caps (sample)).format, out_format);
    check_sample (sample, frame, g_str_has_prefix (out_format, "GRAY") ? MONO_SEED : 0);
    assert_equals_int (frame_rate (sample), rate);
    assert_equals_uint64 (GST_BUFFER_DURATION (gst_sample_get_buffer (sample)), GST_SECOND / rate);
  }
}

void
expect_stream (const gchar * pipeline, Frame frame, const gchar * out_format, gint rate)
{
  g_autoptr (Run) run = run_new ("%s", pipeline);

  g_print ("%s\n", pipeline);
  check_stream (run, frame, out_format, rate);
}

void
await_stream (Run * run, Frame old, Frame new, const gchar * out_format, gint rate)
{
  for (gint i = 0; i < 20; i++) {
    g_autoptr (GstSample) sample = run_pull (run);
    Frame got;

    if (!sample)
      expect_quiet (run->bus);
    got = frame_from_caps (gst_sample_get_caps (sample));
    if (got.width == new.width && g_str_equal (got.format, out_format) && frame_rate (sample) == rate)
      return check_stream (run, new, out_format, rate);
    if (old.format)
      check_sample (sample, old, 0);
  }
  fail ("%s never came at %d frames a second", new.format, rate);
}
