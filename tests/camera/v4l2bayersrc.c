/* What v4l2bayersrc does beyond the other routes. */

#include <sys/stat.h>
#include <unistd.h>

#include "process.h"
#include "testcam.h"

static const Frame raw10 = { "rggb10p", 64, 48, 80, 0 };

TEST (keeps_the_current_format_unless_asked)
{
  for (gint sizes = 0; sizes < 3; sizes++) {
    plug (0, "formats=RGGB,pRAA,pRCC sizes=%d", sizes);
    g_free (shell (0, "v4l2-ctl -v width=128,height=96,pixelformat=pRAA"));
    {
      g_autoptr (Run) run = run_new ("v4l2bayersrc ! bayerunpack ! video/x-bayer,format=rggb");

      check_frames (run, (Frame) { "rggb10p", 128, 96, 0, 0 }, "rggb", 2);
    }
    g_autoptr (Run) run = run_new ("v4l2bayersrc ! video/x-bayer,format=rggb12p,width=64,height=48,framerate=15/1");
    g_autoptr (GstSample) sample = run_pull (run);

    check_sample (sample, (Frame) { "rggb12p", 64, 48, 0, 0 }, 0);
    assert_equals_int (frame_rate (sample), 15);
    fail_unless (strstr (shell (0, "v4l2-ctl -P"), "15.000"));
  }
}

static gboolean
is_mapped_from_the_device (GstSample * sample)
{
  g_autofree gchar *start = NULL;
  GstMapInfo map;

  gst_buffer_map (gst_sample_get_buffer (sample), &map, GST_MAP_READ);
  start = g_strdup_printf ("%lx-%lx rw-s", (gulong) map.data, (gulong) map.data + GST_ROUND_UP_N (map.size, 4096));
  gst_buffer_unmap (gst_sample_get_buffer (sample), &map);
  return process_mappings (start) == 1;
}

TEST (copies_only_to_keep_the_driver_fed)
{
  g_autoptr (Run) run = NULL;
  GstSample *held[10];

  plug (0, "formats=pRAA");
  run = run_new ("v4l2bayersrc");
  for (gint turn = 0; turn < 2; turn++) {
    for (guint i = 0; i < G_N_ELEMENTS (held); i++)
      held[i] = run_pull (run);
    fail_if (is_mapped_from_the_device (held[9]));
    /* After a release, copies that were already on their way come first. */
    fail_unless (is_mapped_from_the_device (held[turn ? 3 : 0]));
    for (guint i = 0; i < G_N_ELEMENTS (held); i++) {
      check_sample (held[i], raw10, 0);
      gst_sample_unref (held[i]);
    }
  }
}

TEST (a_buffer_outlives_the_element)
{
  GstSample *held;
  Run *run;

  plug (0, "formats=pRAA");
  run = run_new ("v4l2bayersrc");
  held = run_pull (run);
  run_free (run);
  assert_equals_int (process_mappings ("/dev/video"), 1);

  run = run_new ("v4l2bayersrc ! bayerunpack");
  check_frames (run, raw10, "rggb10le", 8);
  run_free (run);
  check_sample (held, raw10, 0);
  gst_sample_unref (held);
  assert_equals_int (process_mappings ("/dev/video"), 0);
}

TEST (times_come_from_the_driver)
{
  g_autoptr (GstQuery) latency = gst_query_new_latency ();
  GstClockTime previous = 0, least, most;
  g_autoptr (Run) run = NULL;
  gboolean is_live, has_waited = FALSE;

  plug (0, "formats=pRAA");
  run = run_new ("v4l2bayersrc name=camera");
  for (gint i = 0; i < 8; i++) {
    g_autoptr (GstSample) sample = run_pull (run);
    GstBuffer *buffer = gst_sample_get_buffer (sample);
    GstClockTime now = gst_element_get_current_running_time (run->pipeline);

    fail_unless (GST_BUFFER_PTS (buffer) > previous && GST_BUFFER_PTS (buffer) <= now);
    assert_equals_uint64 (GST_BUFFER_DURATION (buffer), GST_SECOND / 30);
    previous = GST_BUFFER_PTS (buffer);
    /* Frame 4 sits in the driver meanwhile, and must keep the time of its capture. */
    if (i == 0)
      g_usleep (2 * G_USEC_PER_SEC);
    has_waited |= i == 4 && now - previous > GST_SECOND;
  }
  fail_unless (has_waited);
  fail_unless (gst_element_query (run_element (run, "camera"), latency));
  gst_query_parse_latency (latency, &is_live, &least, &most);
  fail_unless (is_live && least == GST_SECOND / 30 && most > least);
}

TEST (measures_its_latency_where_the_driver_has_no_rate)
{
  g_autoptr (GstQuery) latency = gst_query_new_latency ();
  g_autoptr (GstSample) sample = NULL;
  g_autoptr (Run) run = NULL;
  GstClockTime least;

  plug (0, "formats=pRAA rates=0");
  run = run_new ("v4l2bayersrc name=camera");
  check_frames (run, raw10, "rggb10p", 4);
  sample = run_pull (run);
  assert_equals_int (frame_rate (sample), 0);
  fail_unless (gst_element_query (run_element (run, "camera"), latency));
  gst_query_parse_latency (latency, NULL, &least, NULL);
  fail_unless (least > 0);
}

TEST (timestamps_from_another_clock_do_not_stall_it)
{
  static const gint lags[] = { 15000, 4000, -2000 };

  for (guint i = 0; i < G_N_ELEMENTS (lags); i++) {
    g_autoptr (Run) run = NULL;
    GstClockTime previous = 0;

    plug (0, "formats=pRAA lag=%d", lags[i]);
    run = run_new ("v4l2bayersrc");
    for (guint frame = 0; frame < 4; frame++) {
      g_autoptr (GstSample) sample = run_pull (run);
      GstClockTime time = GST_BUFFER_PTS (gst_sample_get_buffer (sample));

      assert_equals_int (check_sample (sample, raw10, 0), frame);
      fail_unless (time > previous && time <= gst_element_get_current_running_time (run->pipeline));
      previous = time;
    }
  }
}

TEST (its_caps_carry_the_offset_of_compressed_frames)
{
  g_autoptr (Run) run = NULL;

  plug (0, "formats=PC1R");
  /* Behind a converter, bayerunpack has only the caps to go by. */
  run = run_new ("v4l2bayersrc ! videorate ! bayerunpack");
  check_frames (run, (Frame) { "rggb16comp1", 64, 48, 0, 0 }, "rggb16le", 1);
}

TEST (finds_the_fourcc_that_the_device_has_for_a_format)
{
  g_autoptr (Run) run = NULL;

  plug (0, "formats=GREY,Y012");
  run = run_new ("v4l2bayersrc ! video/x-bayer,format=mono16le");
  check_frames (run, (Frame) { "mono16le", 64, 48, 0, 0 }, "mono16le", 1);
}

TEST (a_lost_frame_is_reported)
{
  g_autoptr (GstMessage) report = NULL;
  g_autoptr (Run) run = NULL;
  guint64 lost;

  plug (0, "formats=pRAA skip_at=2");
  run = run_new ("v4l2bayersrc");
  for (gint i = 0; i < 4; i++) {
    g_autoptr (GstSample) sample = run_pull (run);

    assert_equals_int (check_sample (sample, raw10, 0), i + (i >= 2));
    assert_equals_int (GST_BUFFER_OFFSET (gst_sample_get_buffer (sample)), i + (i >= 2));
    assert_equals_int (GST_BUFFER_IS_DISCONT (gst_sample_get_buffer (sample)), i == 0 || i == 2);
  }
  report = gst_bus_pop_filtered (run->bus, GST_MESSAGE_QOS);
  gst_message_parse_qos_stats (report, NULL, NULL, &lost);
  assert_equals_int (lost, 1);
}

TEST (goes_on_after_a_pause)
{
  g_autoptr (Run) run = NULL;
  GstClockTime previous = 0;

  plug (0, "formats=pRAA");
  run = run_new ("v4l2bayersrc");
  for (gint i = 0; i < 12; i++) {
    g_autoptr (GstSample) sample = run_pull (run);

    check_sample (sample, raw10, 0);
    fail_unless (GST_BUFFER_PTS (gst_sample_get_buffer (sample)) > previous);
    previous = GST_BUFFER_PTS (gst_sample_get_buffer (sample));
    if (i == 2) {
      gst_element_set_state (run->pipeline, GST_STATE_PAUSED);
      g_usleep (G_USEC_PER_SEC);
      gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
    }
  }
}

TEST (warns_and_stops_while_waiting_for_a_frame)
{
  g_autoptr (Run) run = NULL;

  plug (0, "formats=pRAA stalls=1");
  run = run_new ("v4l2bayersrc");
  expect_message (run->bus, GST_MESSAGE_WARNING, "No frame has come from /dev/video0 in 3s", "triggered", NULL);
  assert_equals_int (process_mappings ("/dev/video"), 6);
  assert_equals_int (gst_element_set_state (run->pipeline, GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
}

TEST (sets_extra_controls)
{
  g_autoptr (GstSample) sample = NULL;
  g_autoptr (Run) run = NULL;

  plug (0, "formats=pRAA");
  run = run_new ("v4l2bayersrc name=camera extra-controls=c,analogue_gain=500,shutter=1");
  sample = run_pull (run);
  assert_equals_int (check_sample (sample, raw10, 500), 0);
  expect_message (run->bus, GST_MESSAGE_WARNING, "no control shutter", "it has: analogue_gain", NULL);
  gst_util_set_object_arg (G_OBJECT (run_element (run, "camera")), "extra-controls", "c,analogue_gain=77");
  fail_unless (strstr (shell (0, "v4l2-ctl -C analogue_gain"), "77"));
}

static void
expect_refusal (const gchar * description, const gchar * cause, const gchar * mend)
{
  g_autoptr (Run) run = run_new ("%s", description);

  expect_message (run->bus, GST_MESSAGE_ERROR, cause, mend, NULL);
}

TEST (errors_say_what_to_do)
{
  static const gint mismatches[] = { EPIPE, EINVAL, ENOLINK };

  expect_refusal ("v4l2bayersrc device=/dev/video99", "/dev/video99: no such file", "v4l2-ctl --list-devices");
  expect_refusal ("v4l2bayersrc device=/dev/null", "not a V4L2", "device property");
  plug (0, "formats=YUYV,UYVY");
  expect_refusal ("v4l2bayersrc device=/dev/video0", "it has: YUYV, UYVY", "v4l2src");
  for (guint i = 0; i < G_N_ELEMENTS (mismatches); i++) {
    plug (0, "formats=pRAA start_errno=%d", mismatches[i]);
    expect_refusal ("v4l2bayersrc", "disagree", "media-ctl");
  }
  plug (0, "formats=pRAA rates=0");
  expect_refusal ("v4l2bayersrc ! video/x-bayer,framerate=30/1", "neither tell nor set its frame rate", "videorate");
  plug (0, "formats=pRAA sizes=1");
  expect_refusal ("v4l2bayersrc ! video/x-bayer,width=32,framerate=50/1", "cannot run at 50/1", "nearest is 30/1");
  plug (0, "formats=pRAA sizes=2");
  expect_refusal ("v4l2bayersrc ! video/x-bayer,format=rggb12p", "Downstream takes none", "rggb10p");
  expect_refusal ("v4l2bayersrc ! video/x-bayer,width=33,height=8", "pRAA 33x8", "nearest is pRAA 32x8");
  plug (0, "formats=pRAA");
  {
    g_autoptr (Run) owner = run_new ("v4l2bayersrc");

    check_frames (owner, raw10, "rggb10p", 1);
    expect_refusal ("v4l2bayersrc", "busy", "fuser /dev/video0");
    check_frames (owner, raw10, "rggb10p", 8);
  }
  assert_equals_int (chmod ("/dev/video0", 0600), 0);
  assert_equals_int (seteuid (1000), 0);
  expect_refusal ("v4l2bayersrc", "permission denied", "group");
}

TEST (the_test_driver_is_compliant)
{
  static const gchar *const settings[] = { "", "planar=1 sizes=1 rates=0", "sizes=2 rates=0" };

  for (guint i = 0; i < G_N_ELEMENTS (settings); i++) {
    plug (0, "formats=pRAA,pRCC,RGGB,Y16 padding=8 trailer=100 %s", settings[i]);
    g_free (shell (0, "v4l2-compliance --streaming=5 --no-progress"));
  }
}

TESTS_MAIN (keeps_the_current_format_unless_asked, copies_only_to_keep_the_driver_fed, a_buffer_outlives_the_element,
    times_come_from_the_driver, measures_its_latency_where_the_driver_has_no_rate,
    timestamps_from_another_clock_do_not_stall_it, its_caps_carry_the_offset_of_compressed_frames,
    finds_the_fourcc_that_the_device_has_for_a_format, a_lost_frame_is_reported,
    goes_on_after_a_pause, warns_and_stops_while_waiting_for_a_frame, sets_extra_controls, errors_say_what_to_do,
    the_test_driver_is_compliant)
