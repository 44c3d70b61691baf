/* The stock v4l2src on a camera behind a media graph, with no launcher. */

#include <sys/resource.h>
#include <unistd.h>

#include "process.h"
#include "testcam.h"

/* testgraph's rows have 8 bytes of padding. */
static const Frame usual = { "rggb10p", 128, 96, 168, 0 }, small = { "rggb10p", 64, 48, 88, 0 };
static const Frame mono = { "mono10p", 128, 96, 168, 0 };
#define MONO_SEED 5000

/* GStreamer 1.22.0's v4l2src loses its pool, with some descriptors, at each stop. */
static gboolean
source_leaks (void)
{
  return !gst_registry_check_feature_version (gst_registry_get (), "v4l2src", 1, 22, 1);
}

static void
load (const gchar * parameters)
{
  for (gint fd = 0; source_leaks () && fd < 1024; fd++)
    if (process_descriptor_is (fd, "/dev/video") || process_descriptor_is (fd, "/dmabuf:"))
      close (fd);
  load_graph ("testgraph", parameters);
}

static void
set_by_hand (const gchar * code, const gchar * size)
{
  g_free (shell (0, "media-ctl -d " MEDIA " -r -l '\"imx000 1-0010\":0->\"mux\":0[1],\"mux\":2->\"receiver\":0[1],"
          "\"receiver\":1->\"capture\":0[1]' -V '\"imx000 1-0010\":0[fmt:%1$s/%2$s],\"mux\":2[fmt:%1$s/%2$s],"
          "\"receiver\":0[crop:(0,0)/%2$s],\"receiver\":1[fmt:%1$s/%2$s]'", code, size));
  set_parameter ("changes", 0);
}

static void
load_mono (const gchar * parameters)
{
  load (parameters);
  g_free (shell (0, "media-ctl -d " MEDIA " -l '\"ov000 2-0036\":0->\"mux\":1[1]'"));
}

static void
set (Run * run, const gchar * element, const gchar * property, const gchar * value)
{
  gst_util_set_object_arg (G_OBJECT (run_element (run, element)), property, value);
}

static void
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

static void
expect_stream (const gchar * pipeline, Frame frame, const gchar * out_format, gint rate)
{
  g_autoptr (Run) run = run_new ("%s", pipeline);

  g_print ("%s\n", pipeline);
  check_stream (run, frame, out_format, rate);
}

/* Each frame on the way must be of the old caps, or of the new. */
static void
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

/* The first complaint must be our error, and the camera must end up as it was. */
static void
expect_refusal (const gchar * pipeline, const gchar * cause, const gchar * mend)
{
  g_autofree gchar *before = graph_state (), *after = NULL;
  Run *run = run_new ("%s", pipeline);
  g_autoptr (GstSample) sample = NULL;

  g_print ("%s\n", pipeline);
  expect_message (run->bus, GST_MESSAGE_ERROR, cause, mend, NULL);
  g_signal_emit_by_name (run->sink, "try-pull-sample", 10 * GST_MSECOND, &sample);
  fail_if (sample);
  run_free (run);
  after = graph_state ();
  assert_equals_string (after, before);
}

TEST (full_depth_straight_from_boot)
{
  static const gchar *const habits[] = { "", "io_mc=0 mismatch_errno=0", "planar=1", "narrow_formats=1" };

  for (guint i = 0; i < G_N_ELEMENTS (habits); i++) {
    load (habits[i]);
    expect_stream ("v4l2src ! bayerunpack", usual, "rggb10le", 20);
    load_mono (habits[i]);
    expect_stream ("v4l2src ! bayerunpack", mono, "GRAY16_LE", 20);
  }
}

TEST (through_queues_tees_selectors_and_bins)
{
  static const gchar *const pipelines[] = {
    "( v4l2src ! queue ) ! tee ! identity ! multiqueue ! ( ( bayerunpack ) )",
    "v4l2src io-mode=mmap ! tee name=t ! queue ! fakesink async=false t. ! queue ! bayerunpack",
    "v4l2src io-mode=dmabuf ! tee name=t ! queue ! dngenc ! fakesink async=false t. ! queue ! bayerunpack",
    "v4l2src ! input-selector ! bayerunpack",
  };

  for (guint i = 0; i < G_N_ELEMENTS (pipelines); i++) {
    load ("");
    expect_stream (pipelines[i], usual, "rggb10le", 20);
  }
  load_mono ("");
  expect_stream (pipelines[1], mono, "GRAY16_LE", 20);
}

TEST (every_converting_element_guides)
{
  static const gchar *const elements[] = { "bayerconvert", "dngenc" };

  for (guint i = 0; i < G_N_ELEMENTS (elements) * 2; i++) {
    g_autoptr (Run) run = NULL;

    i % 2 ? load_mono ("") : load ("");
    run = run_new ("v4l2src ! %s name=ours", elements[i / 2]);
    gst_sample_unref (run_pull (run));
    assert_equals_string (element_stat (run_element (run, "ours"), "input-format"), (i % 2 ? "mono10p" : "rggb10p"));
    assert_equals_string (element_stat (run_element (run, "ours"), "stride"), "168");
  }
}

TEST (caps_on_either_side_choose)
{
  load ("");
  expect_stream ("v4l2src ! video/x-bayer,format=rggb,width=64,framerate=50/1 ! bayerunpack", small, "rggb10le", 50);
  /* 720,000 pixels a second, in lines of 200, make 72 lines at this rate. */
  assert_equals_int (get_control (0, V4L2_CID_VBLANK), 72 - 48);
  set_parameter ("changes", 0);
  expect_stream ("v4l2src ! bayerunpack", small, "rggb10le", 50);
  assert_equals_int (get_parameter ("changes"), 0);
  expect_stream ("v4l2src ! bayerunpack ! video/x-bayer,width=128,framerate=10/1", usual, "rggb10le", 10);
  expect_stream ("v4l2src ! bayerunpack ! video/x-bayer,framerate=60/1", small, "rggb10le", 60);
  load_mono ("");
  expect_stream ("v4l2src ! video/x-raw,format=GRAY8,framerate=10/1 ! bayerunpack", mono, "GRAY16_LE", 10);
  expect_stream ("v4l2src ! video/x-bayer,width=128 ! bayerunpack", mono, "GRAY16_LE", 10);
}

TEST (mono_passes_for_bayer_where_nothing_else_is_taken)
{
  g_autoptr (GstSample) sample = NULL;
  g_autoptr (Run) run = NULL;

  load_mono ("");
  run = run_new ("v4l2src ! bayerunpack ! video/x-bayer,format=grbg10le");
  sample = run_pull (run);
  check_sample (sample, (Frame) { "grbg10p", 128, 96, 168, 0 }, MONO_SEED);
}

TEST (downstream_learns_the_sensor_and_the_latency)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  g_autoptr (GstEvent) event = NULL;
  g_autoptr (Run) run = NULL;
  GstClockTime latency;

  load ("");
  run = run_new ("v4l2src name=camera ! bayerunpack");
  gst_sample_unref (run_pull (run));
  event = gst_pad_get_sticky_event (run_element (run, "camera")->srcpads->data, GST_EVENT_CUSTOM_DOWNSTREAM_STICKY, 0);
  assert_equals_string (gst_structure_get_string (gst_event_get_structure (event), "model"), "imx000");
  fail_unless (gst_element_query (run_element (run, "camera"), query));
  gst_query_parse_latency (query, NULL, &latency, NULL);
  assert_equals_uint64 (latency, GST_SECOND / 20);
}

TEST (a_query_changes_nothing)
{
  g_autoptr (GstElement) pipeline = gst_parse_launch ("v4l2src name=camera ! queue ! bayerunpack ! fakesink", NULL);
  g_autoptr (GstElement) camera = gst_bin_get_by_name (GST_BIN (pipeline), "camera");
  g_autofree gchar *before = NULL, *after = NULL;
  g_autoptr (GstCaps) caps = NULL;
  g_autoptr (GstCaps) sizes = gst_caps_from_string ("video/x-bayer,width=128,height=96; video/x-bayer,width=64,height=48");
  gint rate = 0, unit;

  load ("");
  before = graph_state ();
  set_parameter ("changes", 0);
  gst_element_set_state (pipeline, GST_STATE_READY);
  caps = gst_pad_get_allowed_caps (camera->srcpads->data);
  gst_caps_take (&caps, gst_pad_peer_query_caps (camera->srcpads->data, NULL));
  gst_element_set_state (pipeline, GST_STATE_NULL);
  fail_unless (gst_caps_is_subset (caps, sizes), "%s", gst_caps_to_string (caps));
  fail_unless (gst_structure_get_fraction (gst_caps_get_structure (caps, 0), "framerate", &rate, &unit));
  assert_equals_int (rate, 20);
  after = graph_state ();
  assert_equals_string (after, before);
  assert_equals_int (get_parameter ("changes"), 0);
}

TEST (a_graph_set_by_hand_is_kept)
{
  load ("");
  set_by_hand ("SRGGB12_1X12", "64x48");
  expect_stream ("v4l2src ! bayerunpack configure-graph=false", (Frame) { "rggb12p", 64, 48, 104, 0 }, "rggb12le", 20);
  assert_equals_int (get_parameter ("changes"), 0);

  set_by_hand ("SRGGB10_1X10", "128x96");
  g_free (shell (0, "media-ctl -d " MEDIA " -V '\"receiver\":0[crop:(0,0)/80x60],\"receiver\":1[fmt:SRGGB10_1X10/80x60]' && "
          "v4l2-ctl -v width=80,height=60,pixelformat=RG10"));
  set_parameter ("changes", 0);
  expect_stream ("v4l2src ! bayerunpack", (Frame) { "rggb10le", 80, 60, 168, 0 }, "rggb10le", 20);
  assert_equals_int (get_parameter ("changes"), 0);
}

TEST (an_8_bit_graph_is_left_as_it_is)
{
  const Frame bytes = { "rggb", 128, 96, 136, 0 };

  load ("");
  set_by_hand ("SRGGB8_1X8", "128x96");
  expect_stream ("v4l2src ! bayerunpack", bytes, "rggb", 20);
  expect_stream ("v4l2src ! video/x-bayer,format=rggb,width=128,height=96,framerate=30/1 ! bayerunpack", bytes, "rggb", 30);
  expect_stream ("v4l2src ! video/x-bayer,width=128,height=96 ! tee name=t ! queue ! "
      "appsink caps=video/x-bayer async=false max-buffers=1 drop=true t. ! queue ! bayerunpack", bytes, "rggb", 20);
  assert_equals_int (get_parameter ("changes"), 0);
  assert_equals_int (get_control (0, V4L2_CID_VBLANK), 84);
}

TEST (what_cannot_work_is_explained_and_changes_nothing)
{
  static const gchar *const cases[][3] = {
    {"v4l2src ! video/x-bayer,width=640 ! bayerunpack", "none of the modes", "rggb10p (pRAA) 128x96, 64x48"},
    {"v4l2src ! bayerunpack ! video/x-raw", "Its frames are Bayer", "bayer2rgb"},
    {"v4l2src extra-controls=c,exposure=9 ! video/x-bayer,width=64,framerate=200/1 ! bayerunpack", "cannot run at 200/1", "69/1"},
    {"v4l2src io-mode=userptr ! bayerunpack", "io-mode=userptr", "v4l2packed"},
    {"v4l2src io-mode=dmabuf-import ! bayerunpack", "io-mode=dmabuf-import", "v4l2bayersrc"},
    {"v4l2src ! tee name=t ! queue ! bayer2rgb ! fakesink t. ! queue ! bayerunpack", "bayer2rgb on another branch", "tee after"},
    {"v4l2src ! bayerunpack configure-graph=false", "\"mux\":2->\"receiver\":0 is off", "media-ctl"},
    {"v4l2src ! tee name=t ! queue ! dngenc configure-graph=false ! fakesink t. ! queue ! bayerunpack", "is off", "configure-graph"},
  };

  load ("");
  set_control (0, V4L2_CID_VBLANK, 50);
  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    expect_refusal (cases[i][0], cases[i][1], cases[i][2]);
  set_by_hand ("SRGGB10_1X10", "128x96");
  expect_refusal ("v4l2src ! video/x-bayer,framerate=10/1 ! bayerunpack configure-graph=false", "forbids changing", "rate open");
  load ("narrow_formats=2");
  expect_refusal ("v4l2src ! bayerunpack", "knows none", "v4l2packed");
}

TEST (a_node_without_a_graph_that_has_only_packed_formats)
{
  g_autoptr (Run) run = NULL;

  plug (0, "formats=pRAA");
  run = run_new ("v4l2src ! bayerunpack");
  expect_message (run->bus, GST_MESSAGE_ERROR, "rggb10p (pRAA)", "v4l2packed", "v4l2bayersrc", NULL);
}

/* This driver checks nothing, and would stream 10 bits as 8. */
TEST (a_format_that_does_not_take_gives_no_frame)
{
  g_autofree gchar *before = NULL, *after = NULL;
  g_autoptr (GstSample) sample = NULL;
  Run *run;

  load ("keeps_format=1 mismatch_errno=0");
  before = graph_state ();
  run = run_new ("v4l2src ! bayerunpack");
  expect_message (run->bus, GST_MESSAGE_ERROR, "did not take", "v4l2packed", "v4l2bayersrc", NULL);
  fail_if ((sample = run_pull (run)));
  set_parameter ("keeps_format", 0);
  run_free (run);
  after = graph_state ();
  assert_equals_string (after, before);
}

TEST (a_busy_camera_is_left_alone)
{
  g_autoptr (Run) other = NULL;

  load ("");
  other = run_new ("v4l2src ! bayerunpack");
  check_frames (other, usual, "rggb10le", 1);
  expect_refusal ("v4l2src extra-controls=c,exposure=9 ! bayerunpack", "another program is streaming", "fuser /dev/video0");
  expect_refusal ("v4l2src device=/dev/video1 extra-controls=c,exposure=9 ! bayerunpack", "is busy", "fuser /dev/video0");
  check_frames (other, usual, "rggb10le", 1);
}

TEST (subdevices_that_this_user_may_not_open)
{
  g_autofree gchar *before = NULL, *after = NULL;
  Run *run;

  load ("");
  g_free (shell (0, "chmod 666 /dev/video0 /dev/media*"));
  before = graph_state ();
  assert_equals_int (seteuid (1000), 0);
  run = run_new ("v4l2src ! bayerunpack");
  expect_message (run->bus, GST_MESSAGE_ERROR, "/dev/v4l-subdev", "permission denied", "group", NULL);
  run_free (run);

  /* With a size, the graph may have been set up by someone who could. */
  run = run_new ("v4l2src ! video/x-bayer,format=rggb,width=128,height=96,framerate=20/1 ! bayerunpack");
  gst_message_unref (gst_bus_timed_pop_filtered (run->bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_ERROR));
  expect_message (run->bus, GST_MESSAGE_ERROR, "permission denied", NULL);
  run_free (run);
  assert_equals_int (seteuid (0), 0);
  after = graph_state ();
  assert_equals_string (after, before);

  set_by_hand ("SRGGB8_1X8", "128x96");
  assert_equals_int (seteuid (1000), 0);
  run = run_new ("v4l2src ! video/x-bayer,format=rggb,width=128,height=96,framerate=20/1 ! bayerunpack");
  check_frames (run, (Frame) { "rggb", 128, 96, 136, 0 }, "rggb", 1);
  run_free (run);
}

TEST (size_and_rate_change_while_playing)
{
  for (gint has_queue = 0; has_queue < 2; has_queue++) {
    g_autoptr (Run) run = NULL;

    load ("");
    run = run_new ("v4l2src ! %s bayerunpack ! capsfilter name=size caps=video/x-bayer,width=128 caps-change-mode=delayed",
        has_queue ? "queue max-size-buffers=1 !" : "");
    check_stream (run, usual, "rggb10le", 20);
    set (run, "size", "caps", "video/x-bayer,width=64,framerate=50/1");
    await_stream (run, usual, small, "rggb10le", 50);
    /* The rate of the last mode is too fast for this one. */
    set (run, "size", "caps", "video/x-bayer,width=128");
    await_stream (run, small, usual, "rggb10le", 20);
    set (run, "size", "caps", "video/x-bayer,framerate=10/1");
    await_stream (run, usual, usual, "rggb10le", 10);
    set (run, "size", "caps", "video/x-bayer,framerate=60/1");
    await_stream (run, usual, small, "rggb10le", 60);
  }
}

TEST (extra_controls_reach_the_sensor)
{
  const Frame flipped = { "grbg10p", 128, 96, 168, 0 }, turned = { "bggr10p", 128, 96, 168, 0 };
  g_autoptr (Run) run = NULL;

  load ("locks_flips=0");
  run = run_new ("v4l2src name=camera extra-controls=c,horizontal_flip=1,exposure=300 ! video/x-bayer,framerate=[5/1,10/1] ! bayerunpack");
  check_stream (run, flipped, "grbg10le", 10);
  assert_equals_int (get_control (0, V4L2_CID_EXPOSURE), 300);
  set (run, "camera", "extra-controls", "c,exposure=20,vertical_flip=1");
  assert_equals_int (get_control (0, V4L2_CID_EXPOSURE), 20);
  await_stream (run, (Frame) { 0 }, turned, "bggr10le", 10);
  set (run, "camera", "extra-controls", "c,vertical_blanking=624");
  await_stream (run, turned, turned, "bggr10le", 5);
  set (run, "camera", "extra-controls", "c,sharpness=1");
  expect_message (run->bus, GST_MESSAGE_WARNING, "no control sharpness", NULL);
}

TEST (extra_controls_reach_the_sensor_under_v4l2packed)
{
  g_autofree gchar *output = NULL;

  load ("");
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

  load ("light=4000");
  run = run_new ("v4l2src ! tee name=t ! queue ! dngenc name=other ! fakesink async=false t. ! queue max-size-buffers=1 ! bayerunpack");
  gst_sample_unref (run_pull (run));
  fail_if (ABS (get_control (0, V4L2_CID_EXPOSURE) - 40) <= 4);
  set (run, "other", "auto-exposure", "true");
  for (gint right = 0, frames = 0; right < 8; frames++) {
    gst_sample_unref (run_pull (run));
    right = ABS (get_control (0, V4L2_CID_EXPOSURE) - 40) <= 4 ? right + 1 : 0;
    fail_if (frames > 120, "the exposure is %d lines", get_control (0, V4L2_CID_EXPOSURE));
  }
}

static GstPadProbeReturn
keep_buffer (G_GNUC_UNUSED GstPad * pad, GstPadProbeInfo * info, gpointer kept)
{
  g_async_queue_push (kept, gst_buffer_ref (GST_PAD_PROBE_INFO_BUFFER (info)));
  return GST_PAD_PROBE_OK;
}

TEST (frames_are_copied_only_for_a_consumer_that_hoards_them)
{
  g_autoptr (GAsyncQueue) kept = g_async_queue_new_full ((GDestroyNotify) gst_buffer_unref);
  g_autoptr (GstBuffer) first = NULL;
  g_autoptr (Run) run = NULL;

  load ("");
  run = run_new ("v4l2src ! bayerunpack name=ours");
  gst_pad_add_probe (run_element (run, "ours")->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, keep_buffer, kept, NULL);
  check_frames (run, usual, "rggb10le", 12);
  first = g_async_queue_pop (kept);
  fail_if (gst_memory_is_type (gst_buffer_peek_memory (first, 0), GST_ALLOCATOR_SYSMEM));
  gst_element_set_state (run->pipeline, GST_STATE_READY);
  gst_bus_set_flushing (run->bus, TRUE);
}

TEST (silence_names_the_rival)
{
  g_autoptr (Run) run = NULL;

  load ("");
  expect_stream ("v4l2src ! bayerunpack", usual, "rggb10le", 20);
  g_free (shell (0, "media-ctl -d " MEDIA " -V '\"receiver\":2[fmt:SRGGB10_1X10/128x96]' "
          "-l '\"receiver\":2->\"rival\":0[1]' && v4l2-ctl -d 1 -v width=128,height=96,pixelformat=pRAA"));
  run = run_new ("v4l2src ! bayerunpack");
  expect_message (run->bus, GST_MESSAGE_WARNING, "frame has come from /dev/video0", "/dev/video1 (rival)", NULL);
}

/* vimc's sensors tell no rate, and write the time over their first rows. */
TEST (two_cameras_in_one_process)
{
  g_autoptr (Run) first = NULL, second = NULL;
  GstSample *samples[2];

  load_graph ("vimc", "");
  first = run_new ("v4l2src ! video/x-bayer,format=grbg,width=160,height=120 ! bayerunpack name=ours");
  second = run_new ("v4l2src device=/dev/video1 ! video/x-bayer,format=bggr,width=320,height=240 ! bayerunpack name=ours");
  for (gint i = 0; i < 2; i++)
    fail_unless ((samples[i] = run_pull (i ? second : first)));
  for (gint i = 0; i < 2; i++) {
    Run *run = i ? second : first;
    Frame got = frame_from_caps (gst_sample_get_caps (samples[i]));
    Frame frame = { g_intern_string (element_stat (run_element (run, "ours"), "input-format")), 160 << i, 120 << i, 0, 0 };
    g_autoptr (GstBuffer) ours = gst_buffer_copy_region (gst_sample_get_buffer (samples[i]),
        GST_BUFFER_COPY_MEMORY | GST_BUFFER_COPY_DEEP, 100 * frame_stride (got), -1);
    g_autoptr (GstBuffer) truth = NULL;

    assert_equals_string (frame.format, (i ? "bggr12le" : "grbg12le"));
    gst_sample_unref (samples[i]);
    gst_element_set_state (run->pipeline, GST_STATE_NULL);
    g_free (shell (0, "v4l2-ctl -d %d --stream-mmap --stream-count=1 --stream-to=/tmp/vimc.raw", i));
    truth = read_buffer ("/tmp/vimc.raw");
    frame.offset = 100 * frame_stride (frame);
    got.height = frame.height -= 100;
    assert_same_picture (frame, truth, got, ours);
  }
}

TEST (two_hundred_restarts_leak_nothing)
{
  guint descriptors = 0, threads = 0, memory = 0;
  g_autoptr (Run) run = NULL;

  load ("");
  setrlimit (RLIMIT_NOFILE, &(struct rlimit) { 4096, 4096 });
  run = run_new ("v4l2src io-mode=mmap ! video/x-bayer,width=64,framerate=60/1 ! bayerunpack");
  for (gint i = 0; i <= 200; i++) {
    gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
    check_frames (run, small, "rggb10le", 1);
    expect_quiet (run->bus);
    gst_element_set_state (run->pipeline, i % 2 ? GST_STATE_READY : GST_STATE_NULL);
    if (i == 100)
      threads = process_threads (), memory = process_resident_kib ();
    descriptors = i ? descriptors : process_descriptors ();
  }
  g_print ("The last 100 restarts took the process from %u to %u KiB.\n", memory, process_resident_kib ());
  /* Each time, we open all of these. */
  for (gint fd = 0; fd < 4096; fd++)
    fail_if (process_descriptor_is (fd, "/dev/media") || process_descriptor_is (fd, "/dev/v4l-subdev"));
  /* A lost pool has the node, and a pair of sockets. */
  fail_unless (process_descriptors () <= descriptors + (source_leaks () ? 3 * 200 : 0), "%s", shell (0, "ls -l /proc/%d/fd | tail -20", getpid ()));
  assert_equals_int (process_mappings ("/dev/video"), 0);
  fail_unless (process_threads () <= threads + 3);
  fail_unless (process_resident_kib () < memory + 2048);
}

TESTS_MAIN (full_depth_straight_from_boot, through_queues_tees_selectors_and_bins, every_converting_element_guides,
    caps_on_either_side_choose, mono_passes_for_bayer_where_nothing_else_is_taken,
    downstream_learns_the_sensor_and_the_latency, a_query_changes_nothing,
    a_graph_set_by_hand_is_kept, an_8_bit_graph_is_left_as_it_is, what_cannot_work_is_explained_and_changes_nothing,
    a_node_without_a_graph_that_has_only_packed_formats, a_format_that_does_not_take_gives_no_frame,
    a_busy_camera_is_left_alone, subdevices_that_this_user_may_not_open, size_and_rate_change_while_playing,
    extra_controls_reach_the_sensor, extra_controls_reach_the_sensor_under_v4l2packed, auto_exposure_from_any_branch,
    frames_are_copied_only_for_a_consumer_that_hoards_them, silence_names_the_rival, two_cameras_in_one_process,
    two_hundred_restarts_leak_nothing)
