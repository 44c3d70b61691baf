/* What v4l2bayersrc does with a sensor behind a graph, beyond the other route. */

#include <math.h>
#include <unistd.h>

#include "process.h"
#include "testcam.h"

static Frame
large (const gchar * format)
{
  return (Frame) { format, 128, 96, 168, 0 };
}

static void
set_controls (Run * run, const gchar * controls)
{
  gst_util_set_object_arg (G_OBJECT (run_element (run, "camera")), "extra-controls", controls);
}

/* Returns the first sample whose caps have a text. */
static GstSample *
await_caps (Run * run, const gchar * text)
{
  for (gint i = 0; i < 10; i++) {
    g_autoptr (GstSample) sample = run_pull (run);
    g_autofree gchar *caps = gst_caps_to_string (gst_sample_get_caps (sample));

    if (strstr (caps, text))
      return g_steal_pointer (&sample);
  }
  fail ("the caps never had %s", text);
  return NULL;
}

TEST (the_caps_are_the_sensors_modes)
{
  g_autoptr (GstCaps) caps = NULL;
  g_autoptr (GString) modes = g_string_new ("");
  g_autoptr (Run) run = NULL;

  load_graph ("testgraph", "io_mc=0");
  run = run_new ("v4l2bayersrc name=camera");
  gst_sample_unref (run_pull (run));
  caps = gst_pad_query_caps (run_element (run, "camera")->srcpads->data, NULL);
  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    g_autoptr (GstCaps) one = gst_caps_copy_nth (caps, i);
    Frame frame = frame_from_caps (one);

    g_string_append_printf (modes, "%s %d, ", frame.format, frame.width);
  }
  assert_equals_string (modes->str, "rggb10p 128, rggb10p 64, rggb10le 128, rggb10le 64, rggb12p 128, rggb12p 64, rggb12le 128, "
      "rggb12le 64, rggb 128, rggb 64, rggb16le 128, rggb16le 64, rggb16comp1 128, rggb16comp1 64, ");
}

TEST (a_flip_works_on_the_first_run)
{
  for (gint node_driven = 0; node_driven < 2; node_driven++) {
    g_autoptr (Run) run = NULL;

    load_graph ("testgraph", node_driven ? "node_driven=1" : "");
    run = run_new ("v4l2bayersrc name=camera extra-controls=c,horizontal_flip=1 ! bayerunpack");
    check_frames (run, large ("grbg10p"), "grbg10le", 2);
    set_controls (run, "c,horizontal_flip=1,exposure=20");
    expect_quiet (run->bus);
    set_controls (run, "c,vertical_flip=1");
    expect_message (run->bus, GST_MESSAGE_WARNING, "cannot change vertical_flip while it streams", NULL);
  }
}

TEST (the_caps_follow_a_control_that_is_set_while_playing)
{
  g_autoptr (GstSample) flipped = NULL;
  g_autoptr (GstSample) slowed = NULL;
  g_autoptr (Run) run = NULL;

  load_graph ("testgraph", "locks_flips=0");
  run = run_new ("v4l2bayersrc name=camera ! bayerunpack");
  check_frames (run, large ("rggb10p"), "rggb10le", 1);
  set_controls (run, "c,vertical_flip=1");
  flipped = await_caps (run, "gbrg10le");
  check_sample (flipped, large ("gbrg10p"), 0);
  set_controls (run, "c,vertical_blanking=264");
  slowed = await_caps (run, "framerate=(fraction)10/1");
  assert_equals_uint64 (GST_BUFFER_DURATION (gst_sample_get_buffer (slowed)), GST_SECOND / 10);
}

TEST (controls_outlast_a_new_mode_and_rate)
{
  g_autoptr (Run) run = NULL;

  load_graph ("testgraph", "");
  run = run_new ("v4l2bayersrc extra-controls=c,exposure=300 ! video/x-bayer,width=64,framerate=10/1");
  gst_sample_unref (await_caps (run, "framerate=(fraction)10/1"));
  assert_equals_int (get_control (0, V4L2_CID_EXPOSURE), 300);
  assert_equals_int (get_control (0, V4L2_CID_VBLANK), 360 - 48);
}

TEST (a_rate_alone_chooses_the_mode_that_has_it)
{
  g_autoptr (GstSample) sample = NULL;
  g_autoptr (Run) run = NULL;

  load_graph ("testgraph", "");
  run = run_new ("v4l2bayersrc ! video/x-bayer,framerate=60/1 ! bayerunpack");
  sample = await_caps (run, "framerate=(fraction)60/1");
  check_sample (sample, (Frame) { "rggb10p", 64, 48, 88, 0 }, 0);
}

TEST (without_configure_graph_it_gives_the_lines_to_paste)
{
  static const gchar *const habits[][2] = { {"testgraph", "mismatch_errno=22"}, {"vimc", ""} };
  const gchar *pipeline = "gst-launch-1.0 v4l2bayersrc configure-graph=false num-buffers=1 ! video/x-bayer,width=64,height=48 ! fakesink";

  for (guint i = 0; i < G_N_ELEMENTS (habits); i++) {
    g_autofree gchar *before = NULL, *refusal = NULL, *after = NULL, *mended = NULL;

    load_graph (habits[i][0], habits[i][1]);
    before = graph_state ();
    refusal = shell (0, "%s 2>&1 | tee /tmp/log", pipeline);
    assert_has (refusal, "ERROR", i ? "\"Sensor A\":0 sends 0x100a/640x480 but \"Debayer A\":0 takes SRGGB8_1X8/640x480"
        : "the link \"mux\":2->\"receiver\":0 is off");
    after = graph_state ();
    assert_equals_string (after, before);
    mended = shell (0, "grep ^media-ctl /tmp/log | sh -e && %s", pipeline);
    fail_if (strstr (mended, "WARNING"), "%s", mended);
  }
}

TEST (pads_that_disagree_are_named_whatever_the_driver_says)
{
  static const gint errnos[] = { EPIPE, EINVAL, ENOLINK, 0 };

  load_graph ("testgraph", "");
  g_free (shell (0, "v4l2packed true"));
  set_control (0, V4L2_CID_HFLIP, 1);
  for (guint i = 0; i < G_N_ELEMENTS (errnos); i++) {
    g_autoptr (Run) run = NULL;

    set_parameter ("mismatch_errno", errnos[i]);
    run = run_new ("v4l2bayersrc configure-graph=false");
    expect_message (run->bus, errnos[i] ? GST_MESSAGE_ERROR : GST_MESSAGE_WARNING,
        "\"imx000 1-0010\":0 sends SGRBG10_1X10/128x96 but \"mux\":0 takes SRGGB10_1X10/128x96",
        " -V '\"mux\":0[fmt:SGRBG10_1X10/128x96 field:none]'\n", NULL);
  }
}

TEST (a_graph_that_this_user_may_not_open)
{
  g_autoptr (Run) run = NULL;

  load_graph ("testgraph", "");
  g_free (shell (0, "chmod 666 /dev/video0 /dev/media*"));
  assert_equals_int (seteuid (1000), 0);
  run = run_new ("v4l2bayersrc");
  expect_message (run->bus, GST_MESSAGE_ERROR, "could not set it up", "/dev/v4l-subdev", "permission denied", NULL);
  g_clear_pointer (&run, run_free);
  run = run_new ("v4l2bayersrc device=imx000");
  expect_message (run->bus, GST_MESSAGE_ERROR, "permission denied", "group", NULL);
}

TEST (restarts_leak_nothing)
{
  guint descriptors = 0;

  load_graph ("testgraph", "");
  for (gint i = 0; i < 4; i++) {
    Run *run = run_new ("v4l2bayersrc device=%s", i % 2 ? "imx000" : "ov000");
    g_autoptr (GstSample) sample = run_pull (run);

    expect_quiet (run->bus);
    fail_unless (sample);
    run_free (run);
    descriptors = i ? descriptors : process_descriptors ();
  }
  assert_equals_int (process_descriptors (), descriptors);
}

/* Returns a frame's mean above black, over a sixth of that range. */
static gdouble
pull_brightness (Run * run)
{
  g_autoptr (GstSample) sample = run_pull (run);
  guint8 rows[2][5];

  for (gint y = 0; y < 2; y++)
    gst_buffer_extract (gst_sample_get_buffer (sample), y * 168, rows[y], 5);
  return ((rows[0][0] * 4 + rows[0][4] % 4 + rows[1][0] * 4 + rows[1][4] % 4) / 2.0 - 64) / (1023 - 64) * 6;
}

TEST (auto_exposure_follows_the_light)
{
  /* The bright one needs 80 lines, and the dim one all of them and a gain of 7 or more. */
  static const gint lights[] = { 2000, 125, 2000 };

  for (gint mono = 0; mono < 2; mono++) {
    g_autoptr (Run) run = NULL;

    load_graph ("testgraph", mono ? "light=2000 long_exposures=1" : "light=2000");
    run = run_new ("v4l2bayersrc device=%s auto-exposure=true", mono ? "ov000" : "imx000");
    for (guint i = 0; i < G_N_ELEMENTS (lights); i++) {
      gint exposure, frames = 0;

      set_parameter ("light", lights[i]);
      /* On a loaded machine, frames queue up, and each step takes more of them. The
       * controller's own tests count them. */
      for (gint right = 0; right < 16; frames++) {
        right = fabs (pull_brightness (run) - 1) < 0.1 ? right + 1 : 0;
        fail_if (frames > 120, "the picture did not settle in a light of %d", lights[i]);
      }
      g_print ("In a light of %d the picture was right from frame %d.\n", lights[i], frames - 16);
      exposure = get_control (mono, V4L2_CID_EXPOSURE);
      assert_equals_int (get_control (mono, V4L2_CID_VBLANK), 84);
      fail_unless (exposure <= 176 && (i != 1 || exposure > 150), "the exposure is %d lines", exposure);
      if (i != 1)
        assert_equals_int (get_control (mono, V4L2_CID_ANALOGUE_GAIN), (mono ? 0 : 16));
    }
  }
}

TEST (auto_exposure_warns_once_without_the_controls)
{
  g_autoptr (Run) run = NULL;

  load_graph ("vimc", "");
  run = run_new ("v4l2bayersrc auto-exposure=true ! video/x-bayer,width=64,height=48");
  for (gint i = 0; i < 20; i++)
    gst_sample_unref (run_pull (run));
  expect_message (run->bus, GST_MESSAGE_WARNING, "no exposure control", NULL);
}

TEST (the_readmes_commands_work_on_a_fresh_graph)
{
  static const gchar *const cases[][2] = {
    {"testgraph", "v4l2bayersrc num-buffers=5 auto-exposure=true ! bayerconvert ! fakesink"},
    {"vimc", "v4l2bayersrc num-buffers=5 ! bayerconvert ! fakesink"},
    {"testgraph", "v4l2bayersrc num-buffers=5 ! dngenc ! multifilesink location=frame-%05d.dng"},
  };
  g_autoptr (Run) replay = NULL;
  g_autoptr (GstSample) sample = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *output = NULL;

    load_graph (cases[i][0], "");
    output = shell (0, "gst-launch-1.0 -f %s", cases[i][1]);
    fail_if (strstr (output, "WARNING") || strstr (output, "said to be"), "%s", output);
  }
  replay = run_new ("filesrc location=frame-00004.dng ! rawbayerparse ! bayerunpack ! video/x-bayer,format=rggb10le,width=128");
  fail_unless ((sample = run_pull (replay)));
}

TESTS_MAIN (the_readmes_commands_work_on_a_fresh_graph, the_caps_are_the_sensors_modes, a_flip_works_on_the_first_run, the_caps_follow_a_control_that_is_set_while_playing,
    controls_outlast_a_new_mode_and_rate, a_rate_alone_chooses_the_mode_that_has_it,
    without_configure_graph_it_gives_the_lines_to_paste, pads_that_disagree_are_named_whatever_the_driver_says,
    a_graph_that_this_user_may_not_open, restarts_leak_nothing, auto_exposure_follows_the_light,
    auto_exposure_warns_once_without_the_controls)
