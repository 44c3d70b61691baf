/* Cameras behind a media graph, each freshly loaded, as a user runs them. ROUTE
 * is "v4l2packed" or "v4l2bayersrc". */

#include "testcam.h"

/* testgraph's rows have 8 bytes of padding. */
static const Frame usual = { "rggb10p", 128, 96, 168, 0 };
#define MONO_SEED 5000

/* What a user asks for. Each route has its own way to say it. */
typedef struct {
  const gchar *device, *format;
  gint width, height, rate;
} Wish;

static gchar *
source_for (Wish wish)
{
  GString *options = g_string_new (""), *caps = g_string_new ("");
  g_autofree gchar *device = wish.device ? g_strconcat ("device=", wish.device, NULL) : g_strdup ("");
  g_autofree gchar *option_text = NULL, *caps_text = NULL;

  if (wish.format) {
    g_string_append_printf (options, " --format %s", wish.format);
    g_string_append_printf (caps, ",format=%s", wish.format);
  }
  if (wish.width) {
    g_string_append_printf (options, " --size %dx%d", wish.width, wish.height);
    g_string_append_printf (caps, ",width=%d,height=%d", wish.width, wish.height);
  }
  if (wish.rate) {
    g_string_append_printf (options, " --rate %d", wish.rate);
    g_string_append_printf (caps, ",framerate=%d/1", wish.rate);
  }
  option_text = g_string_free (options, FALSE);
  caps_text = g_string_free (caps, FALSE);
  if (route_is ("v4l2packed"))
    return g_strdup_printf ("v4l2packed%s gst-launch-1.0 -v v4l2src %s num-buffers=1", option_text, device);
  return g_strdup_printf ("gst-launch-1.0 -v v4l2bayersrc %s num-buffers=1%s%s", device, *caps_text ? " ! video/x-bayer" : "", caps_text);
}

/* Returns one frame as bayerunpack gives it. */
static GstSample *
capture (Wish wish)
{
  g_autofree gchar *source = source_for (wish);
  g_autofree gchar *output = shell (0, "%s ! bayerunpack ! filesink name=file location=/tmp/frame.raw", source);
  g_autoptr (GstBuffer) buffer = read_buffer ("/tmp/frame.raw");
  g_autoptr (GstCaps) caps = NULL;
  const gchar *marker = "GstFileSink:file.GstPad:sink: caps = ";

  assert_has (output, marker);
  fail_if (strstr (output, "WARNING") || strstr (output, "v4l2packed:"), "%s", output);
  caps = gst_caps_from_string (g_strdelimit (strstr (output, marker) + strlen (marker), "\n", '\0'));
  return gst_sample_new (buffer, caps, NULL, NULL);
}

static void
expect_frames (Wish wish, Frame frame, guint seed, gint rate)
{
  g_autoptr (GstSample) sample = capture (wish);

  check_sample (sample, frame, seed);
  assert_equals_int (frame_rate (sample), rate);
}

static gchar *
refusal_of (Wish wish)
{
  g_autofree gchar *source = source_for (wish);

  return shell (1, "%s ! bayerunpack ! fakesink || exit 1", source);
}

/* v4l2-ctl, which streams only if we have left the graph right, is the judge. */
static void
check_vimc (Wish wish, Frame frame, const gchar * node)
{
  /* The sensor writes the time over the first rows. */
  const gint text_rows = 100;
  g_autoptr (GstSample) sample = capture (wish);
  Frame got = frame_from_caps (gst_sample_get_caps (sample));
  g_autoptr (GstBuffer) truth = NULL;
  g_autoptr (GstBuffer) ours = NULL;

  g_free (shell (0, "v4l2-ctl -d %s --stream-mmap --stream-count=1 --stream-to=/tmp/vimc.raw", node));
  truth = read_buffer ("/tmp/vimc.raw");
  assert_equals_int (gst_buffer_get_size (truth), frame_size (frame));
  assert_equals_int (frame_rate (sample), 0);
  ours = gst_buffer_copy_region (gst_sample_get_buffer (sample), GST_BUFFER_COPY_MEMORY, text_rows * frame_stride (got), -1);
  frame.offset = text_rows * frame_stride (frame);
  frame.height -= text_rows;
  got.height -= text_rows;
  assert_same_picture (frame, truth, got, ours);
}

TEST (vimc_straight_from_boot)
{
  load_graph ("vimc", "");
  check_vimc ((Wish) { 0 }, (Frame) { "bggr12le", 640, 480, 0, 0 }, "/dev/video0");
}

TEST (vimcs_second_sensor_in_another_mode)
{
  load_graph ("vimc", "");
  check_vimc ((Wish) { "sensor_b", "grbg10le", 320, 240, 0 }, (Frame) { "grbg10le", 320, 240, 0, 0 }, "/dev/video1");
}

TEST (vimc_while_another_program_streams_from_its_debayer)
{
  g_autofree gchar *before = NULL, *refusal = NULL, *after = NULL;
  g_autoptr (Run) other = NULL;

  load_graph ("vimc", "");
  g_free (shell (0, "media-ctl -d " MEDIA " -V '\"Sensor A\":0[fmt:SRGGB8_1X8/64x48],\"Debayer A\":0[fmt:SRGGB8_1X8/64x48],"
          "\"Scaler\":0[fmt:RGB888_1X24/64x48]' && v4l2-ctl -v width=64,height=48,pixelformat=RGGB"));
  other = run_new ("v4l2src device=/dev/video2 ! video/x-raw,format=RGB,width=64,height=48");
  gst_sample_unref (run_pull (other));
  before = graph_state ();
  refusal = refusal_of ((Wish) {.format = "rggb10le" });
  assert_has (refusal, "another program is streaming", "fuser /dev/video2");
  after = graph_state ();
  assert_equals_string (after, before);
  gst_bus_set_flushing (other->bus, TRUE);
}

TEST (links_and_formats_straight_from_boot)
{
  static const gchar *const habits[] = { "", "io_mc=0 mismatch_errno=0" };

  for (guint i = 0; i < G_N_ELEMENTS (habits); i++) {
    load_graph ("testgraph", habits[i]);
    expect_frames ((Wish) { 0 }, usual, 0, 20);
  }
}

TEST (the_second_sensor_by_name_and_back)
{
  const Frame mono = { "mono10p", 128, 96, 168, 0 };

  load_graph ("testgraph", "");
  expect_frames ((Wish) {.device = "ov000" }, mono, MONO_SEED, 20);
  /* The node's own name keeps the sensor that is linked. */
  expect_frames ((Wish) { 0 }, mono, MONO_SEED, 20);
  expect_frames ((Wish) {.device = "IMX000" }, usual, 0, 20);
  /* Every link's formats agree now, but the multiplexer's output is the other sensor's. */
  g_free (shell (0, "media-ctl -d " MEDIA " -l '\"imx000 1-0010\":0->\"mux\":0[0],\"ov000 2-0036\":0->\"mux\":1[1]'"));
  expect_frames ((Wish) { 0 }, mono, MONO_SEED, 20);
}

TEST (a_mode_and_a_rate_are_set_and_then_left_alone)
{
  const Frame small = { "rggb12p", 64, 48, 104, 0 };
  g_autofree gchar *before = NULL, *after = NULL;

  load_graph ("testgraph", "");
  expect_frames ((Wish) { NULL, "rggb12p", 64, 48, 50 }, small, 0, 50);
  before = graph_state ();
  /* 720,000 pixels a second, in lines of 200, make 72 lines at this rate. */
  assert_equals_int (get_control (0, V4L2_CID_VBLANK), 72 - 48);
  set_parameter ("changes", 0);
  expect_frames ((Wish) { 0 }, small, 0, 50);
  after = graph_state ();
  assert_equals_int (get_parameter ("changes"), 0);
  assert_equals_string (after, before);
}

TEST (a_rate_through_the_sensors_frame_interval)
{
  g_autofree gchar *refusal = NULL;

  load_graph ("testgraph", "by_interval=1");
  expect_frames ((Wish) { 0 }, usual, 0, 20);
  expect_frames ((Wish) {.rate = 10 }, usual, 0, 10);
  assert_equals_int (get_control (0, V4L2_CID_VBLANK), 360 - 96);
  refusal = refusal_of ((Wish) {.rate = 25 });
  assert_has (refusal, "20/1");
}

TEST (a_routing_table_chooses_the_sensor)
{
  static const gchar *const kernels[] = { "routed_input=1", "routed_input=1 older_routing=1", "routed_input=1 older_routing=2" };

  for (guint i = 0; i < G_N_ELEMENTS (kernels); i++) {
    g_autofree gchar *refusal = NULL;

    load_graph ("testgraph", kernels[i]);
    refusal = refusal_of ((Wish) {.device = "imx000" });
    assert_has (refusal, "active routes lead from the sensor \"imx000 1-0010\"", "media-ctl -d " MEDIA, "device=ov000");
    assert_equals_int (get_parameter ("changes"), 0);
    expect_frames ((Wish) { 0 }, (Frame) { "mono10p", 128, 96, 168, 0 }, MONO_SEED, 20);
  }
}

TEST (an_upside_down_sensor_is_turned_once)
{
  static const gchar *const habits[] = { "rotation=180", "rotation=180 node_driven=1" };
  const Frame turned = { "bggr10p", 128, 96, 168, 0 };

  for (guint i = 0; i < G_N_ELEMENTS (habits); i++) {
    load_graph ("testgraph", habits[i]);
    expect_frames ((Wish) { 0 }, turned, 0, 20);
    set_parameter ("changes", 0);
    expect_frames ((Wish) { 0 }, turned, 0, 20);
    assert_equals_int (get_parameter ("changes"), 0);
    expect_frames ((Wish) {.format = "rggb10p" }, usual, 0, 20);
  }
}

TEST (flips_that_change_the_order_unannounced_are_put_back)
{
  load_graph ("testgraph", "rotation=180 flags_flips=0");
  expect_frames ((Wish) { 0 }, usual, 0, 20);
  assert_equals_int (get_control (0, V4L2_CID_HFLIP) + get_control (0, V4L2_CID_VFLIP), 0);
}

TEST (a_jetson_carries_more_than_it_lists_at_its_own_rates)
{
  const Frame deep = { "rggb12p", 128, 96, 200, 0 };
  g_autofree gchar *refusal = NULL;

  load_graph ("testgraph", "jetson=1");
  expect_frames ((Wish) {.format = "rggb12p" }, deep, 0, 20);
  refusal = refusal_of ((Wish) {.rate = 50 });
  assert_has (refusal, "cannot run at 50/1", "nearest is 30/1");
  assert_has (shell (0, "v4l2-ctl -C override_enable,frame_rate"), "override_enable: 0", "frame_rate: 2000000\n");
  expect_frames ((Wish) {.rate = 10 }, deep, 0, 10);
  /* The exposure's control started at its least, and is in force now. */
  assert_has (shell (0, "v4l2-ctl -C override_enable,frame_rate,exposure"), "override_enable: 1", "frame_rate: 10000000", "exposure: 25000");
}

TEST (a_graph_set_by_hand_keeps_its_crop_and_its_words)
{
  /* Flips would need new formats, and so cost the crop. */
  load_graph ("testgraph", "rotation=180");
  g_free (shell (0, "media-ctl -d " MEDIA " -r -l '\"imx000 1-0010\":0->\"mux\":0[1],\"mux\":2->\"receiver\":0[1],"
          "\"receiver\":1->\"capture\":0[1]' -V '\"imx000 1-0010\":0[fmt:SRGGB10_1X10/128x96],\"mux\":2[fmt:SRGGB10_1X10/128x96],"
          "\"receiver\":1[fmt:SRGGB10_1X10/80x60]' && v4l2-ctl -v width=80,height=60,pixelformat=RG10"));
  set_parameter ("changes", 0);
  expect_frames ((Wish) { 0 }, (Frame) { "rggb10le", 80, 60, 168, 0 }, 0, 20);
  assert_equals_int (get_parameter ("changes"), 0);
}

TEST (compression_when_it_is_asked_for)
{
  load_graph ("testgraph", "");
  expect_frames ((Wish) {.format = "rggb16comp1" }, (Frame) { "rggb16comp1", 128, 96, 136, 0 }, 0, 20);
}

TEST (a_node_that_sets_the_sensor_itself)
{
  load_graph ("testgraph", "node_driven=1");
  expect_frames ((Wish) { NULL, NULL, 64, 48, 10 }, (Frame) { "rggb10p", 64, 48, 88, 0 }, 0, 10);
}

TEST (what_the_sensor_cannot_do_changes_nothing)
{
  g_autofree gchar *before = NULL, *size = NULL, *rate = NULL, *after = NULL;

  load_graph ("testgraph", "");
  set_control (0, V4L2_CID_VBLANK, 50);
  set_control (0, V4L2_CID_EXPOSURE, 70);
  before = graph_state ();
  size = refusal_of ((Wish) {.width = 640, .height = 480 });
  assert_has (size, "rggb10p (pRAA) 128x96, 64x48");
  after = graph_state ();
  assert_equals_string (after, before);
  rate = refusal_of ((Wish) { NULL, "rggb12p", 64, 48, 200 });
  assert_has (rate, "cannot run at 200/1", "nearest is 69/1");
  g_free (after);
  after = graph_state ();
  assert_equals_string (after, before);
}

TEST (a_path_in_use_is_left_alone)
{
  g_autofree gchar *same_node = NULL, *other_node = NULL;
  g_autoptr (Run) other = NULL;

  load_graph ("testgraph", "");
  other = run_new ("v4l2bayersrc ! bayerunpack");
  check_frames (other, usual, "rggb10le", 1);
  set_parameter ("changes", 0);
  same_node = refusal_of ((Wish) {.device = "ov000" });
  other_node = refusal_of ((Wish) { "/dev/video1", "rggb12p", 0, 0, 0 });
  assert_has (same_node, "another program is streaming", "fuser /dev/video0");
  assert_has (other_node, "another program is streaming", "fuser /dev/video0");
  assert_equals_int (get_parameter ("changes"), 0);
  check_frames (other, usual, "rggb10le", 1);
}

TEST (silence_names_the_rival_and_its_mend_works)
{
  g_autofree gchar *source = source_for ((Wish) { 0 }), *output = NULL;

  load_graph ("testgraph", "");
  expect_frames ((Wish) { 0 }, usual, 0, 20);
  g_free (shell (0, "media-ctl -d " MEDIA " -V '\"receiver\":2[fmt:SRGGB10_1X10/128x96]' "
          "-l '\"receiver\":2->\"rival\":0[1]' && v4l2-ctl -d 1 -v width=128,height=96,pixelformat=pRAA"));
  /* kill fails unless it is still waiting. */
  output = shell (0, "rm -f /tmp/log; %s ! fakesink >/tmp/log 2>&1 & "
      "for i in $(seq 120); do grep -qs 'start again' /tmp/log && break; sleep 0.5; done; kill -INT $! && kill $!; wait; cat /tmp/log", source);
  assert_has (output, "frame has come from /dev/video0 (imx000 1-0010) in 3s", "/dev/video1 (rival)", "check its cable");
  g_free (shell (0, "grep ^media-ctl /tmp/log | sh -e"));
  expect_frames ((Wish) { 0 }, usual, 0, 20);
}

TEST (a_wrong_name_or_node_lists_the_cameras)
{
  g_autofree gchar *name = NULL;

  load_graph ("vimc", "");
  name = refusal_of ((Wish) {.device = "imx219" });
  assert_has (name, "no sensor called \"imx219\"", "device=sensor_a (Sensor A on /dev/video0)");
  g_free (name);
  name = refusal_of ((Wish) {.device = "sensor" });
  assert_has (name, "everal sensors", "device=sensor_b");
}

/* Each frame is a quarter of a second old when it comes. */
TEST (a_sink_shows_frames_that_are_stamped_at_their_start)
{
  g_autofree gchar *output = NULL;
  gint shown = 0;

  load_graph ("testgraph", "");
  output = shell (0, "%s num-buffers=8 ! video/x-bayer,framerate=4/1 ! bayerunpack ! fakesink silent=false sync=true max-lateness=5000000",
      route_is ("v4l2packed") ? "v4l2packed gst-launch-1.0 -v v4l2src" : "gst-launch-1.0 -v v4l2bayersrc");
  assert_has (output, "duration: 0:00:00.250000000");
  for (const gchar * at = output; (at = strstr (at, "chain   *******")); at++)
    shown++;
  fail_unless (shown >= 4, "%d of 8 frames were shown", shown);
}

TESTS_MAIN (vimc_straight_from_boot, vimcs_second_sensor_in_another_mode, vimc_while_another_program_streams_from_its_debayer,
    links_and_formats_straight_from_boot, the_second_sensor_by_name_and_back, a_mode_and_a_rate_are_set_and_then_left_alone,
    a_rate_through_the_sensors_frame_interval, a_routing_table_chooses_the_sensor, an_upside_down_sensor_is_turned_once,
    flips_that_change_the_order_unannounced_are_put_back, a_jetson_carries_more_than_it_lists_at_its_own_rates,
    a_graph_set_by_hand_keeps_its_crop_and_its_words, compression_when_it_is_asked_for, a_node_that_sets_the_sensor_itself,
    what_the_sensor_cannot_do_changes_nothing, a_path_in_use_is_left_alone, silence_names_the_rival_and_its_mend_works,
    a_wrong_name_or_node_lists_the_cameras, a_sink_shows_frames_that_are_stamped_at_their_start)
