/* The stock v4l2src on a camera behind a media graph, with no launcher. */

#include <sys/resource.h>
#include <unistd.h>

#include "guided.h"
#include "process.h"

TEST (full_depth_straight_from_boot)
{
  static const gchar *const habits[] = { "", "io_mc=0 mismatch_errno=0", "planar=1", "narrow_formats=1" };

  for (guint i = 0; i < G_N_ELEMENTS (habits); i++) {
    load_testgraph (habits[i]);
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
    load_testgraph ("");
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

    i % 2 ? load_mono ("") : load_testgraph ("");
    run = run_new ("v4l2src ! %s name=ours", elements[i / 2]);
    gst_sample_unref (run_pull (run));
    assert_equals_string (element_stat (run_element (run, "ours"), "input-format"), (i % 2 ? "mono10p" : "rggb10p"));
    assert_equals_string (element_stat (run_element (run, "ours"), "stride"), "168");
  }
}

TEST (caps_on_either_side_choose)
{
  load_testgraph ("");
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

  load_testgraph ("");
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

  load_testgraph ("");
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

TEST (a_routing_table_chooses_the_sensor)
{
  static const gchar *const kernels[] = { "routed_input=1", "routed_input=1 older_routing=1", "routed_input=1 older_routing=2" };

  for (guint i = 0; i < G_N_ELEMENTS (kernels); i++) {
    load_testgraph (kernels[i]);
    expect_stream ("v4l2src ! bayerunpack", mono, "GRAY16_LE", 20);
  }
}

TEST (a_graph_set_by_hand_is_kept)
{
  load_testgraph ("");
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

  load_testgraph ("");
  set_by_hand ("SRGGB8_1X8", "128x96");
  expect_stream ("v4l2src ! bayerunpack", bytes, "rggb", 20);
  expect_stream ("v4l2src ! video/x-bayer,format=rggb,width=128,height=96,framerate=30/1 ! bayerunpack", bytes, "rggb", 30);
  expect_stream ("v4l2src ! video/x-bayer,width=128,height=96 ! tee name=t ! queue ! "
      "appsink caps=video/x-bayer async=false max-buffers=1 drop=true t. ! queue ! bayerunpack", bytes, "rggb", 20);
  assert_equals_int (get_parameter ("changes"), 0);
  assert_equals_int (get_control (0, V4L2_CID_VBLANK), 84);
}

TEST (size_and_rate_change_while_playing)
{
  for (gint has_queue = 0; has_queue < 2; has_queue++) {
    g_autoptr (Run) run = NULL;

    load_testgraph ("");
    run = run_new ("v4l2src ! %s bayerunpack ! capsfilter name=size caps=video/x-bayer,width=128 caps-change-mode=delayed",
        has_queue ? "queue max-size-buffers=1 !" : "");
    check_stream (run, usual, "rggb10le", 20);
    set_property (run, "size", "caps", "video/x-bayer,width=64,framerate=50/1");
    await_stream (run, usual, small, "rggb10le", 50);
    /* The rate of the last mode is too fast for this one. */
    set_property (run, "size", "caps", "video/x-bayer,width=128");
    await_stream (run, small, usual, "rggb10le", 20);
    set_property (run, "size", "caps", "video/x-bayer,framerate=10/1");
    await_stream (run, usual, usual, "rggb10le", 10);
    set_property (run, "size", "caps", "video/x-bayer,framerate=60/1");
    await_stream (run, usual, small, "rggb10le", 60);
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

  load_testgraph ("");
  run = run_new ("v4l2src ! bayerunpack name=ours");
  gst_pad_add_probe (run_element (run, "ours")->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, keep_buffer, kept, NULL);
  check_frames (run, usual, "rggb10le", 12);
  first = g_async_queue_pop (kept);
  fail_if (gst_memory_is_type (gst_buffer_peek_memory (first, 0), GST_ALLOCATOR_SYSMEM));
  gst_element_set_state (run->pipeline, GST_STATE_READY);
  gst_bus_set_flushing (run->bus, TRUE);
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

  load_testgraph ("");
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
  /* A lost pool has the node, and two pairs of sockets. */
  fail_unless (process_descriptors () <= descriptors + (source_leaks () ? 5 * 200 : 0), "%s", shell (0, "ls -l /proc/%d/fd | tail -20", getpid ()));
  assert_equals_int (process_mappings ("/dev/video"), 0);
  fail_unless (process_threads () <= threads + 3);
  fail_unless (process_resident_kib () < memory + (source_leaks () ? 6144 : 3072));
}

TESTS_MAIN (full_depth_straight_from_boot, through_queues_tees_selectors_and_bins, every_converting_element_guides,
    caps_on_either_side_choose, mono_passes_for_bayer_where_nothing_else_is_taken,
    downstream_learns_the_sensor_and_the_latency, a_query_changes_nothing, a_routing_table_chooses_the_sensor,
    a_graph_set_by_hand_is_kept, an_8_bit_graph_is_left_as_it_is, size_and_rate_change_while_playing,
    frames_are_copied_only_for_a_consumer_that_hoards_them, two_cameras_in_one_process, two_hundred_restarts_leak_nothing)
