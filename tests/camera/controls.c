/* v4l2bayersrc's controls, and what it tells downstream of its sensor. */

#include <math.h>

#include "testcam.h"

static void
set_camera (Run * run, const gchar * property, const gchar * value)
{
  gst_util_set_object_arg (G_OBJECT (run_element (run, "camera")), property, value);
}

static Run *
run_streaming (const gchar * properties, const gchar * rest)
{
  Run *run = run_new ("v4l2bayersrc name=camera %s %s", properties, rest);
  g_autoptr (GstSample) sample = run_pull (run);

  fail_unless (sample);
  return run;
}

/* Returns a row of the lit scene above black, over what it is in a frame whose mean is a sixth of that range. */
static gdouble
brightness (GstSample * sample, gint y)
{
  guint8 row[5];

  gst_buffer_extract (gst_sample_get_buffer (sample), y * 168, row, sizeof row);
  return (row[0] * 4 + row[4] % 4 - 64.0) / (1023 - 64) * 6 / (y % 2 ? 1.5 : 0.5);
}

/* Waits until the frames have stayed right for a while, and returns the spread of the last one's rows. */
static gdouble
settle (Run * run)
{
  gdouble darkest = 0, brightest = 0;

  for (gint frames = 0, right = 0; right < 16; frames++) {
    g_autoptr (GstSample) sample = run_pull (run);
    gdouble mean = 0;

    darkest = brightest = brightness (sample, 1);
    for (gint y = 1; y < 96; y += 2) {
      darkest = MIN (darkest, brightness (sample, y));
      brightest = MAX (brightest, brightness (sample, y));
      mean += brightness (sample, y) / 48;
    }
    right = fabs (mean - 1) < 0.1 ? right + 1 : 0;
    fail_if (frames > 200, "the picture stays at %f", mean);
  }
  return brightest - darkest;
}

TEST (a_start_that_fails_changes_nothing)
{
  static const gchar *const failures[] = {
    "! video/x-bayer,width=100", "! video/x-bayer,framerate=500/1", "buffer-memory=non-coherent ! video/x-bayer,width=64",
  };
  g_autofree gchar *before = NULL;

  load_graph ("testgraph", "has_lenses=1 rotation=180");
  before = graph_state ();
  for (guint i = 0; i < G_N_ELEMENTS (failures); i++) {
    Run *run = run_new ("v4l2bayersrc extra-controls=c,exposure=300,vertical_blanking=400,analogue_gain=50,focus_absolute=8%s %s",
        i == 1 ? ",vertical_flip=1" : "", failures[i]);
    g_autoptr (GstMessage) error = gst_bus_timed_pop_filtered (run->bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_ERROR);
    g_autofree gchar *after = graph_state ();

    assert_equals_string (after, before);
    assert_equals_int (get_control (0, V4L2_CID_ANALOGUE_GAIN), 16);
    assert_equals_int (get_control (0, V4L2_CID_VFLIP), 0);
    assert_equals_int (get_control (5, V4L2_CID_FOCUS_ABSOLUTE), 0);
    gst_bus_set_flushing (run->bus, TRUE);
    gst_element_set_state (run->pipeline, GST_STATE_NULL);
    run_free (run);
  }
}

TEST (a_second_pipeline_leaves_a_running_stream_alone)
{
  static const gchar *const habits[][2] = { {"", ""}, {"", "configure-graph=false"}, {"node_driven=1", ""} };

  for (guint i = 0; i < G_N_ELEMENTS (habits); i++) {
    g_autoptr (Run) first = NULL, second = NULL;

    load_graph ("testgraph", habits[i][0]);
    first = run_streaming ("extra-controls=c,exposure=50", "");
    second = run_new ("v4l2bayersrc %s extra-controls=c,exposure=7 ! video/x-bayer,framerate=10/1", habits[i][1]);
    expect_message (second->bus, GST_MESSAGE_ERROR, "busy", "fuser /dev/video0", NULL);
    assert_equals_int (get_control (0, V4L2_CID_EXPOSURE), 50);
    assert_equals_int (get_control (0, V4L2_CID_VBLANK), 84);
  }
}

TEST (a_second_pipeline_leaves_a_camera_without_a_graph_alone)
{
  g_autoptr (Run) first = NULL, second = NULL;

  plug (0, "formats=pRAA");
  first = run_streaming ("", "");
  second = run_new ("v4l2bayersrc extra-controls=c,analogue_gain=5000");
  expect_message (second->bus, GST_MESSAGE_ERROR, "busy", NULL);
  check_frames (first, (Frame) { "rggb10p", 64, 48, 80, 0 }, "rggb10p", 10);
}

TEST (a_control_that_is_cut_short_is_told_once)
{
  static const gchar *const cases[][3] = {
    {"c,exposure=5000", "took exposure=176, not 5000", "frame at 20/1"},
    {"c,analogue_gain=5000000000", "took analogue_gain=240, not 5000000000", "range is 16 to 240"},
    {"c,focus_absolute=9", "took focus_absolute=8, not 9", "steps of 4"},
    {"c,pixel_rate=1", "only tells its pixel_rate", "cannot be set"},
  };
  g_autoptr (Run) run = NULL;

  load_graph ("testgraph", "has_lenses=1");
  run = run_streaming ("extra-controls=c,exposure=5000,vertical_blanking=84", "! video/x-bayer,framerate=10/1");
  expect_message (run->bus, GST_MESSAGE_WARNING, "took vertical_blanking=264, not 84", "framerate in the caps", NULL);
  expect_message (run->bus, GST_MESSAGE_WARNING, "took exposure=356, not 5000", "frame at 10/1", "lower framerate", NULL);
  g_clear_pointer (&run, run_free);

  run = run_streaming ("extra-controls=c,vertical_blanking=84", "");
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    set_camera (run, "extra-controls", cases[i][0]);
    expect_message (run->bus, GST_MESSAGE_WARNING, cases[i][1], cases[i][2], NULL);
  }
  /* The blanking makes room first. */
  set_camera (run, "extra-controls", "c,exposure=300,vertical_blanking=264");
  assert_equals_int (get_control (0, V4L2_CID_EXPOSURE), 300);
}

TEST (each_sensor_has_its_own_lens)
{
  g_autoptr (Run) run = NULL;

  load_graph ("testgraph", "has_lenses=1");
  run = run_streaming ("device=imx000 extra-controls=c,focus_absolute=400", "");
  assert_equals_int (get_control (5, V4L2_CID_FOCUS_ABSOLUTE), 400);
  set_camera (run, "extra-controls", "c,focus_absolute=200,focus=1");
  expect_message (run->bus, GST_MESSAGE_WARNING, "no control focus;", "exposure", "focus_absolute", NULL);
  g_clear_pointer (&run, run_free);
  run = run_streaming ("device=ov000 extra-controls=c,focus_absolute=800", "");
  assert_equals_int (get_control (5, V4L2_CID_FOCUS_ABSOLUTE), 200);
  assert_equals_int (get_control (4, V4L2_CID_FOCUS_ABSOLUTE), 800);
}

TEST (flicker_takes_the_bands_away)
{
  g_autoptr (Run) run = NULL;

  /* This light needs 50 lines, and its period is 36 or 30. */
  load_graph ("testgraph", "light=3200 mains=50");
  run = run_streaming ("auto-exposure=true", "");
  fail_unless (settle (run) > 0.3);
  for (gint mains = 50; mains <= 60; mains += 10) {
    set_parameter ("mains", mains);
    g_object_set (run_element (run, "camera"), "flicker", mains, NULL);
    /* The bands of the frames that were on their way hardly move the mean. */
    for (gint tries = 0; settle (run) > 0.01; tries++)
      fail_if (tries > 5, "the bands stay");
    assert_equals_int (get_control (0, V4L2_CID_EXPOSURE), 3600 / (2 * mains));
  }
}

TEST (flicker_warns_where_a_lines_time_is_unknown)
{
  g_autoptr (Run) run = NULL;

  load_graph ("testgraph", "light=3200 by_interval=1");
  run = run_streaming ("auto-exposure=true flicker=50", "");
  settle (run);
  expect_message (run->bus, GST_MESSAGE_WARNING, "Flicker does nothing", NULL);
}

TEST (a_jetsons_controls_hold_from_the_start)
{
  g_autoptr (GstSample) sample = NULL;
  g_autoptr (Run) run = NULL;

  /* 10 ms are 36 lines, and the gain doubles them. */
  load_graph ("testgraph", "jetson=1 light=2220");
  run = run_streaming ("extra-controls=c,exposure=10000,gain=32", "");
  for (gint i = 0; i < 3; i++) {
    g_clear_pointer (&sample, gst_sample_unref);
    sample = run_pull (run);
  }
  fail_unless (fabs (brightness (sample, 1) - 1) < 0.01, "%f", brightness (sample, 1));
}

TEST (auto_exposure_steers_a_jetson)
{
  g_autoptr (Run) run = NULL;

  load_graph ("testgraph", "jetson=1 light=3200 mains=50");
  run = run_streaming ("auto-exposure=true flicker=50", "");
  fail_unless (settle (run) < 0.01);
  /* This needs the longest exposure, and nearly all the gain. */
  set_parameter ("light", 80);
  for (gint i = 0; i < 10; i++)
    gst_sample_unref (run_pull (run));
  fail_unless (settle (run) < 0.01);
}

static GstEvent *
sticky_event (Run * run, GstEventType type)
{
  return gst_pad_get_sticky_event (run->sink->sinkpads->data, type, 0);
}

TEST (it_tells_downstream_of_its_sensor)
{
  static const struct { gint rotation; const gchar *properties, *format, *orientation; gboolean is_flipped; } cases[] = {
    {0, "", "rggb10p", NULL, FALSE},
    {180, "", "bggr10p", "rotate-0", TRUE},
    {180, "auto-flip=false", "rggb10p", "rotate-180", FALSE},
    {180, "! video/x-bayer,format=rggb10p", "rggb10p", "rotate-180", FALSE},
    {180, "! video/x-bayer,format={rggb10p,bggr10p}", "bggr10p", "rotate-0", TRUE},
    {180, "extra-controls=c,horizontal_flip=1", "grbg10p", "flip-rotate-180", TRUE},
    {90, "", "rggb10p", "rotate-270", FALSE},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *parameters = g_strdup_printf ("rotation=%d", cases[i].rotation), *orientation = NULL;
    g_autoptr (GstCaps) caps = NULL;
    g_autoptr (GstEvent) sensor = NULL, tag = NULL;
    g_autoptr (Run) run = NULL;
    gboolean is_flipped;
    GstTagList *tags;

    load_graph ("testgraph", parameters);
    run = run_streaming (cases[i].properties, "");
    caps = gst_pad_get_current_caps (run->sink->sinkpads->data);
    assert_equals_string (frame_from_caps (caps).format, cases[i].format);
    if ((tag = sticky_event (run, GST_EVENT_TAG))) {
      gst_event_parse_tag (tag, &tags);
      gst_tag_list_get_string (tags, GST_TAG_IMAGE_ORIENTATION, &orientation);
    }
    assert_equals_string (orientation, cases[i].orientation);
    sensor = sticky_event (run, GST_EVENT_CUSTOM_DOWNSTREAM_STICKY);
    fail_unless (sensor && gst_event_has_name (sensor, "bayerunpack-sensor"));
    assert_equals_string (gst_structure_get_string (gst_event_get_structure (sensor), "model"), "imx000");
    fail_unless (gst_structure_get_boolean (gst_event_get_structure (sensor), "horizontal-flip", &is_flipped));
    assert_equals_int (is_flipped, cases[i].is_flipped);
  }
}

TESTS_MAIN (a_start_that_fails_changes_nothing, a_second_pipeline_leaves_a_running_stream_alone,
    a_second_pipeline_leaves_a_camera_without_a_graph_alone, a_control_that_is_cut_short_is_told_once,
    each_sensor_has_its_own_lens, flicker_takes_the_bands_away, flicker_warns_where_a_lines_time_is_unknown,
    a_jetsons_controls_hold_from_the_start, auto_exposure_steers_a_jetson, it_tells_downstream_of_its_sensor)
