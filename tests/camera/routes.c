/* What every route must do. ROUTE is "stock", "v4l2packed" (run under it) or "v4l2bayersrc". */

#include "process.h"
#include "testcam.h"

static const gchar *
source (void)
{
  return route_is ("v4l2bayersrc") ? "v4l2bayersrc" : "v4l2src";
}

typedef struct {
  const gchar *fourcc, *format, *out;
} Kind;

/* The stock v4l2src knows no packed format. */
static Kind
usual_kind (void)
{
  return route_is ("stock") ? (Kind) { "RGGB", "rggb", "rggb" } : (Kind) { "pRCC", "rggb12p", "rggb12le" };
}

static Frame
plug_kind (gint node, Kind kind, gint padding, const gchar * more)
{
  Frame frame = { kind.format, 64, 48, 0, 0 };

  plug (node, "formats=%s padding=%d %s", kind.fourcc, padding, more);
  frame.stride = padding + (layout_of (kind.format).packing == IPU3 ? 128 : frame_stride (frame));
  return frame;
}

/* v4l2src would pick the largest size. */
static Run *
capture (gint node, const gchar * between)
{
  return run_new ("%s device=/dev/video%d ! %s bayerunpack name=unpack ! capsfilter name=size "
      "caps=\"video/x-bayer,width=64,height=48;video/x-raw,width=64,height=48\"", source (), node, between);
}

static void
check_kinds (const Kind * kinds, guint count)
{
  for (guint i = 0; i < count; i++) {
    Frame frame = plug_kind (0, kinds[i], 8, i % 2 ? "planar=1" : "");
    g_autoptr (Run) run = capture (0, "");

    check_frames (run, frame, kinds[i].out, 2);
  }
}

TEST (every_kind_of_format)
{
  static const Kind known[] = {
    {"BA81", "bggr", "bggr"}, {"GRBG", "grbg", "grbg"}, {"GREY", "mono", "GRAY8"}, {"Y16", "mono16le", "GRAY16_LE"},
  }, words[] = {
    {"BA10", "grbg10le", "grbg10le"}, {"GB12", "gbrg12le", "gbrg12le"}, {"RG14", "rggb14le", "rggb14le"},
    {"BYR2", "bggr16le", "bggr16le"},
  }, unknown[] = {
    {"pBAA", "bggr10p", "bggr10le"}, {"pGAA", "gbrg10p", "gbrg10le"}, {"pgCC", "grbg12p", "grbg12le"},
    {"pREE", "rggb14p", "rggb14le"}, {"ip3g", "gbrg10ipu3", "gbrg10le"}, {"PC1G", "grbg16comp1", "grbg16le"},
    {"Y10P", "mono10p", "GRAY16_LE"}, {"Y12P", "mono12p", "GRAY16_LE"}, {"Y14P", "mono14p", "GRAY16_LE"},
    {"Y10", "mono10le", "GRAY16_LE"}, {"ip3y", "mono10ipu3", "GRAY16_LE"}, {"PC1M", "mono16comp1", "GRAY16_LE"},
  };

  check_kinds (known, G_N_ELEMENTS (known));
  if (!route_is ("stock") || gst_registry_check_feature_version (gst_registry_get (), "v4l2src", 1, 26, 0))
    check_kinds (words, G_N_ELEMENTS (words));
  if (!route_is ("stock"))
    check_kinds (unknown, G_N_ELEMENTS (unknown));
}

TEST (a_size_that_would_mislead)
{
  for (gint planar = 0; planar < 2; planar++) {
    /* The trailer makes the size that of 48 rows with 32 bytes of padding. */
    Frame frame = plug_kind (0, usual_kind (), 8, planar ? "trailer=1152 planar=1" : "trailer=1152");
    g_autoptr (Run) run = capture (0, "");

    check_frames (run, frame, usual_kind ().out, 3);
    assert_equals_string (element_stat (run_element (run, "unpack"), "stride-source"),
        route_is ("v4l2bayersrc") ? "caps" : "device");
  }
}

TEST (the_source_is_found_through_queues_tees_and_bins)
{
  Frame frame = plug_kind (0, usual_kind (), 8, "trailer=1152");
  g_autoptr (Run) run = run_new ("( %s ! queue ) ! capsfilter caps=video/x-bayer,width=64 ! tee ! identity ! multiqueue ! "
      "( ( bayerunpack ) )", source ());

  check_frames (run, frame, usual_kind ().out, 3);
}

/* With a branch that lacks GstVideoMeta, v4l2src copies what it takes for video/x-raw. */
static const gchar plain_tee[] = "tee name=tee ! queue ! fakesink async=false tee. ! queue !";

TEST (a_tee_with_a_plain_sink)
{
  static const Kind whole[] = { {"GREY", "mono", "GRAY8"}, {"Y16", "mono16le", "GRAY16_LE"}, {"RGGB", "rggb", "rggb"} };
  g_autoptr (Run) run = NULL;
  Frame frame;

  for (guint i = 0; i < G_N_ELEMENTS (whole); i++) {
    /* v4l2packed shows 16 bits as 8, and half of each row is lost. */
    if (!route_is ("v4l2packed") || i != 1) {
      g_autoptr (Run) each = NULL;

      frame = plug_kind (0, whole[i], 8, "trailer=1152");
      each = capture (0, plain_tee);
      check_frames (each, frame, whole[i].out, 2);
    }
  }
  if (route_is ("stock"))
    return;
  frame = plug_kind (0, (Kind) { "Y10P", "mono10p", NULL }, 0, "");
  run = capture (0, plain_tee);
  if (route_is ("v4l2bayersrc"))
    check_frames (run, frame, "GRAY16_LE", 2);
  else
    expect_message (run->bus, GST_MESSAGE_ERROR, "only 64 of the 80 bytes", "before the tee", NULL);
}

/* To 68 bytes. GStreamer 1.26's v4l2src itself fails on a stride that is no multiple of 4. */
TEST (rows_that_the_copy_rounds_up)
{
  g_autoptr (Run) run = NULL;

  plug (0, "formats=GREY width=66 padding=6");
  run = run_new ("%s ! %s bayerunpack ! video/x-raw,width=66", source (), plain_tee);
  check_frames (run, (Frame) { "mono", 66, 48, 72, 0 }, "GRAY8", 2);
}

/* Rockchip's compact mode. */
TEST (words_with_a_stride_that_is_too_small)
{
  Run *run;

  if (route_is ("stock") && !gst_registry_check_feature_version (gst_registry_get (), "v4l2src", 1, 26, 0))
    return;
  plug (0, "formats=BG10 padding=-32");
  run = capture (0, "");
  expect_message (run->bus, GST_MESSAGE_ERROR, "stride of 96", "input-format=bggr10lsb ", NULL);
  run_free (run);
  run = run_new ("%s ! video/x-bayer,width=64 ! bayerunpack input-format=bggr10lsb", source ());
  check_frames (run, (Frame) { "bggr10lsb", 64, 48, 96, 0 }, "bggr10le", 2);
  run_free (run);
}

TEST (a_compressed_recording_is_replayed_as_it_was_seen)
{
  g_autoptr (Run) replay = NULL;
  Frame frame;

  if (route_is ("stock"))
    return;
  frame = plug_kind (0, (Kind) { "PC1R", "rggb16comp1", NULL }, 0, "");
  g_free (shell (0, "gst-launch-1.0 %s num-buffers=2 ! video/x-bayer,width=64 ! filesink location=/tmp/recording.raw", source ()));
  replay = run_new ("filesrc location=/tmp/recording.raw ! rawbayerparse format=rggb16comp1 width=64 height=48 stride=64 ! "
      "bayerunpack comp1-offset=0");
  check_frames (replay, frame, "rggb16le", 2);
}

TEST (a_second_bayerunpack_does_not_trust_the_device)
{
  Frame frame = plug_kind (0, usual_kind (), 8, "");
  g_autoptr (Run) run = capture (0, "bayerunpack ! video/x-bayer,format=rggb !");

  check_frames (run, frame, "rggb", 3);
  assert_equals_string (element_stat (run_element (run, "unpack"), "stride-source"), "size");
}

TEST (properties_win_over_the_device)
{
  g_autoptr (Run) run = NULL;

  plug_kind (0, usual_kind (), 64, "");
  run = run_new ("%s ! video/x-bayer,width=64 ! bayerunpack input-format=bggr10lsb stride=90", source ());
  check_frames (run, (Frame) { "bggr10lsb", 64, 48, 90, 0 }, "bggr10le", 3);
}

TEST (renegotiation_asks_the_device_again)
{
  Frame frame = plug_kind (0, usual_kind (), 8, "trailer=1152"), large = { frame.format, 128, 96, 2 * frame.stride - 8, 0 };
  g_autoptr (Run) run = capture (0, "");
  gint width = 64;

  check_frames (run, frame, usual_kind ().out, 2);
  gst_util_set_object_arg (G_OBJECT (run_element (run, "size")), "caps-change-mode", "delayed");
  gst_util_set_object_arg (G_OBJECT (run_element (run, "size")), "caps", "video/x-bayer,width=128,height=96");
  for (gint i = 0; i < 20 && width == 64; i++) {
    g_autoptr (GstSample) sample = run_pull (run);

    fail_unless (sample);
    width = frame_from_caps (gst_sample_get_caps (sample)).width;
  }
  check_frames (run, large, usual_kind ().out, 2);
}

TEST (a_size_other_than_the_devices_current_one)
{
  Frame frame = plug_kind (0, usual_kind (), 8, "trailer=2304");
  g_autoptr (Run) run = run_new ("%s ! bayerunpack ! video/x-bayer,width=128", source ());

  check_frames (run, (Frame) { frame.format, 128, 96, 2 * frame.stride - 8, 0 }, usual_kind ().out, 2);
}

TEST (two_cameras_in_one_process)
{
  Kind other = route_is ("stock") ? (Kind) { "GBRG", "gbrg", "gbrg" } : (Kind) { "pBAA", "bggr10p", "bggr10le" };
  Frame frames[] = { plug_kind (0, usual_kind (), 8, ""), plug_kind (1, other, 21, "planar=1") };
  g_autoptr (Run) first = capture (0, ""), second = capture (1, "");

  for (gint i = 0; i < 5; i++) {
    check_frames (first, frames[0], usual_kind ().out, 1);
    check_frames (second, frames[1], other.out, 1);
  }
}

/* Frame 2 is one of the first in the driver's queue, however slow the machine. */
static void
check_fault_is_left_out (const gchar * fault)
{
  Frame frame = plug_kind (0, usual_kind (), 8, fault);
  g_autoptr (Run) run = capture (0, "");
  g_autoptr (GstMessage) error = NULL;

  for (gint i = 0; i < 6; i++) {
    g_autoptr (GstSample) sample = run_pull (run);

    fail_unless (sample);
    /* v4l2src passes a damaged frame on, with a flag that must survive. */
    if (route_is ("v4l2bayersrc") || !GST_BUFFER_FLAG_IS_SET (gst_sample_get_buffer (sample), GST_BUFFER_FLAG_CORRUPTED))
      fail_if (check_sample (sample, frame, 0) == 2, "frame 2 came through with %s", fault);
  }
  fail_if ((error = gst_bus_pop_filtered (run->bus, GST_MESSAGE_ERROR)));
}

TEST (a_short_frame)
{
  check_fault_is_left_out ("short_at=2");
}

TEST (an_error_frame)
{
  check_fault_is_left_out ("error_at=2");
}

TEST (unplugging_is_an_error)
{
  Frame frame = plug_kind (0, usual_kind (), 8, "");
  g_autoptr (Run) run = capture (0, "");

  check_frames (run, frame, usual_kind ().out, 2);
  g_object_set (run->sink, "max-buffers", 0, NULL);
  unplug (0);
  if (route_is ("v4l2bayersrc"))
    expect_message (run->bus, GST_MESSAGE_ERROR, "/dev/video0", "unplugged", NULL);
  else
    gst_message_unref (gst_bus_timed_pop_filtered (run->bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_ERROR));
  gst_bus_set_flushing (run->bus, TRUE);
}

TEST (a_slow_consumer_gets_whole_frames)
{
  Frame frame = plug_kind (0, usual_kind (), 8, "");
  g_autoptr (Run) run = capture (0, "queue max-size-buffers=10 !");

  for (gint i = 0; i < 20; i++) {
    g_usleep (100000);
    check_frames (run, frame, usual_kind ().out, 1);
  }
  /* v4l2src warns of the frames that were lost. */
  fail_if (gst_bus_pop_filtered (run->bus, GST_MESSAGE_ERROR));
}

static guint
descriptors_leaked_by_restarts (Run * run, Frame frame, gboolean is_unpacked)
{
  guint descriptors = 0;

  for (gint i = 0; i <= 50; i++) {
    gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
    if (is_unpacked)
      check_frames (run, frame, usual_kind ().out, 1);
    else
      gst_sample_unref (run_pull (run));
    gst_element_set_state (run->pipeline, i % 2 ? GST_STATE_READY : GST_STATE_NULL);
    descriptors = i ? descriptors : process_descriptors ();
  }
  return process_descriptors () - descriptors;
}

TEST (fifty_restarts_leak_nothing)
{
  Frame frame = plug_kind (0, usual_kind (), 8, "");
  g_autoptr (Run) run = capture (0, ""), bare = NULL;
  guint leaked = descriptors_leaked_by_restarts (run, frame, TRUE), by_the_source = 0;

  assert_equals_int (process_mappings ("/dev/video"), 0);
  /* GStreamer 1.22.0's v4l2src leaks descriptors by itself. */
  if (!route_is ("v4l2bayersrc") && leaked > 0) {
    bare = run_new ("v4l2src");
    by_the_source = descriptors_leaked_by_restarts (bare, frame, FALSE);
    g_print ("v4l2src alone leaked %u descriptors in 50 restarts.\n", by_the_source);
  }
  /* How many depends a little on timing, but a leak of ours would add 50. */
  fail_unless (leaked <= by_the_source + (by_the_source ? 25 : 0), "%u descriptors leaked", leaked);
}

/* The kernel's own test driver, against what v4l2-ctl captures from it. */
TEST (vivid)
{
  Kind kind = route_is ("stock") ? (Kind) { "GRBG", "grbg", "grbg" } : (Kind) { "BA12", "grbg12le", "grbg12le" };

  for (gint node = 10; node <= 11; node++) {
    Frame frame = { kind.format, 320, 180, 0, 0 };
    g_autoptr (GstBuffer) captured = NULL;
    g_autoptr (GstSample) sample = NULL;
    g_autoptr (Run) run = NULL;

    g_free (shell (0, "env -u LD_PRELOAD v4l2-ctl -d %d -c osd_text_mode=2 -v width=320,height=180,pixelformat=%s "
            "--stream-mmap --stream-count=1 --stream-to=/tmp/vivid.raw", node, kind.fourcc));
    captured = read_buffer ("/tmp/vivid.raw");
    assert_equals_int (gst_buffer_get_size (captured), frame_size (frame));

    run = run_new ("%s device=/dev/video%d ! bayerunpack ! video/x-bayer,format=%s,width=320,height=180", source (), node,
        kind.out);
    sample = run_pull (run);
    fail_unless (sample);
    assert_same_picture (frame, captured, frame_from_caps (gst_sample_get_caps (sample)), gst_sample_get_buffer (sample));
  }
}

TESTS_MAIN (every_kind_of_format, a_size_that_would_mislead, the_source_is_found_through_queues_tees_and_bins,
    a_tee_with_a_plain_sink, rows_that_the_copy_rounds_up, words_with_a_stride_that_is_too_small,
    a_compressed_recording_is_replayed_as_it_was_seen,
    a_second_bayerunpack_does_not_trust_the_device, properties_win_over_the_device, renegotiation_asks_the_device_again,
    a_size_other_than_the_devices_current_one, two_cameras_in_one_process, a_short_frame, an_error_frame,
    unplugging_is_an_error, a_slow_consumer_gets_whole_frames, fifty_restarts_leak_nothing, vivid)
