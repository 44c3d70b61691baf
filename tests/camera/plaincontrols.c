/* The controls of a sensor behind the stock v4l2src. */

#include "guided.h"

TEST (extra_controls_reach_the_sensor)
{
  const Frame flipped = { "grbg10p", 128, 96, 168, 0 }, turned = { "bggr10p", 128, 96, 168, 0 };
  g_autoptr (Run) run = NULL;

  load_testgraph ("locks_flips=0");
  run = run_new ("v4l2src name=camera extra-controls=c,horizontal_flip=1,exposure=300 ! video/x-bayer,framerate=[5/1,10/1] ! bayerunpack");
  check_stream (run, flipped, "grbg10le", 10);
  assert_equals_int (get_control (0, V4L2_CID_EXPOSURE), 300);
  set_property (run, "camera", "extra-controls", "c,exposure=20,vertical_flip=1");
  assert_equals_int (get_control (0, V4L2_CID_EXPOSURE), 20);
  await_stream (run, (Frame) { 0 }, turned, "bggr10le", 10);
  set_property (run, "camera", "extra-controls", "c,vertical_blanking=624");
  await_stream (run, turned, turned, "bggr10le", 5);
  set_property (run, "camera", "extra-controls", "c,sharpness=1");
  expect_message (run->bus, GST_MESSAGE_WARNING, "no control sharpness", NULL);
}

TEST (extra_controls_reach_the_sensor_under_v4l2packed)
{
  g_autofree gchar *output = NULL;

  load_testgraph ("");
  output = shell (0, "v4l2packed gst-launch-1.0 v4l2src num-buffers=1 extra-controls=c,exposure=33 ! bayerunpack ! fakesink");
  fail_if (strstr (output, "WARNING"), "%s", output);
  assert_equals_int (get_control (0, V4L2_CID_EXPOSURE), 33);
  g_free (output);
  /* The launcher cannot see into this command. */
  output = shell (0, "SOURCE='v4l2src num-buffers=1 extra-controls=c,vertical_flip=1,exposure=44' "
      "v4l2packed sh -c 'gst-launch-1.0 $SOURCE ! bayerunpack ! fakesink'");
  assert_has (output, "vertical_flip is left out");
  assert_equals_int (get_control (0, V4L2_CID_VFLIP), 0);
  assert_equals_int (get_control (0, V4L2_CID_EXPOSURE), 44);
}

/* The scene's mean is light * lines / 1000, and a sixth of 959 is right. */
TEST (auto_exposure_from_any_branch)
{
  g_autoptr (Run) run = NULL;

  load_testgraph ("light=4000");
  run = run_new ("v4l2src ! tee name=t ! queue ! dngenc name=other ! fakesink async=false t. ! queue max-size-buffers=1 ! bayerunpack");
  gst_sample_unref (run_pull (run));
  fail_if (ABS (get_control (0, V4L2_CID_EXPOSURE) - 40) <= 4);
  set_property (run, "other", "auto-exposure", "true");
  for (gint right = 0, frames = 0; right < 8; frames++) {
    gst_sample_unref (run_pull (run));
    right = ABS (get_control (0, V4L2_CID_EXPOSURE) - 40) <= 4 ? right + 1 : 0;
    fail_if (frames > 120, "the exposure is %d lines", get_control (0, V4L2_CID_EXPOSURE));
  }
}

TEST (the_lens_is_found_and_a_control_that_is_cut_short_is_told)
{
  static const gchar *const launchers[] = { "", "v4l2packed" };

  for (guint i = 0; i < G_N_ELEMENTS (launchers); i++) {
    g_autofree gchar *output = NULL;

    load_testgraph ("has_lenses=1");
    output = shell (0, "%s gst-launch-1.0 v4l2src num-buffers=1 extra-controls=c,focus_absolute=400,exposure=5000 ! "
        "bayerunpack ! fakesink", launchers[i]);
    assert_has (output, "took exposure=176, not 5000", "lower framerate");
    assert_equals_int (get_control (5, V4L2_CID_FOCUS_ABSOLUTE), 400);
  }
}

/* This light needs 50 lines, and its period is 36. */
TEST (auto_exposure_keeps_to_the_lights_period_under_v4l2packed_too)
{
  static const gchar *const launchers[] = { "", "v4l2packed" };

  for (guint i = 0; i < G_N_ELEMENTS (launchers); i++) {
    g_autofree gchar *output = NULL;

    load_testgraph ("light=3200 mains=50");
    output = shell (0, "%s gst-launch-1.0 v4l2src num-buffers=40 ! bayerunpack auto-exposure=true flicker=50 ! fakesink", launchers[i]);
    fail_if (strstr (output, "does nothing"), "%s", output);
    assert_equals_int (get_control (0, V4L2_CID_EXPOSURE), 36);
  }
}

TEST (a_jetsons_own_controls_are_set)
{
  g_autofree gchar *controls = NULL;

  load_testgraph ("jetson=1");
  expect_stream ("v4l2src extra-controls=c,exposure=10000 ! bayerunpack ! video/x-bayer,format=rggb10le,framerate=10/1", usual, "rggb10le", 10);
  controls = shell (0, "v4l2-ctl -C override_enable,frame_rate,exposure");
  assert_has (controls, "override_enable: 1", "frame_rate: 10000000", "exposure: 10000");
}

TESTS_MAIN (extra_controls_reach_the_sensor, extra_controls_reach_the_sensor_under_v4l2packed, auto_exposure_from_any_branch,
    the_lens_is_found_and_a_control_that_is_cut_short_is_told, auto_exposure_keeps_to_the_lights_period_under_v4l2packed_too,
    a_jetsons_own_controls_are_set)
