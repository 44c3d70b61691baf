/* Every refusal must give the figures and the mend. */

#include "rig.h"

static const Frame raw10 = { "rggb10p", 64, 48, 0, 0 };

TEST (a_short_frame_is_dropped)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack", raw10, NULL);
  g_autoptr (GstBuffer) next = NULL, later = NULL;

  rig_check (rig, raw10, "rggb10le");
  assert_equals_int (rig_push_bytes (rig, 3839), GST_FLOW_OK);
  assert_equals_int (rig_push_bytes (rig, 0), GST_FLOW_OK);
  expect_warning (rig, "needs 3840 bytes, got 3839");
  assert_equals_int (gst_harness_buffers_received (rig->harness), 1);

  next = rig_convert (rig, raw10, random_buffer (3840, 1));
  later = rig_convert (rig, raw10, random_buffer (3840, 2));
  fail_unless (GST_BUFFER_IS_DISCONT (next) && !GST_BUFFER_IS_DISCONT (later));
  assert_stat (rig, "frames", "3");
  assert_stat (rig, "dropped", "2");
  gst_harness_push_event (rig->harness, gst_event_new_eos ());
}

TEST (a_short_frame_is_not_read_with_a_smaller_stride)
{
  Frame padded = { "rggb10p", 64, 48, 96, 0 };
  g_autoptr (Rig) rig = rig_for ("bayerunpack", padded, NULL);

  rig_check (rig, padded, "rggb10le");
  assert_equals_int (rig_push_bytes (rig, 80 * 48), GST_FLOW_OK);
  expect_warning (rig, "needs 4592 bytes, got 3840");
  rig_check (rig, padded, "rggb10le");
  padded.stride = 128;
  rig_check (rig, padded, "rggb10le");
}

TEST (thirty_short_frames_in_a_row_are_an_error)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack", raw10, NULL);

  for (gint run = 0; run < 2; run++) {
    rig_check (rig, raw10, "rggb10le");
    for (gint i = 0; i < 29; i++)
      assert_equals_int (rig_push_bytes (rig, 100), GST_FLOW_OK);
    expect_warning (rig, "too short");
  }
  assert_equals_int (rig_push_bytes (rig, 100), GST_FLOW_ERROR);
  expect_error (rig, "30 buffers", "needs 3840 bytes, got 100");
}

TEST (the_end_without_a_frame_is_an_error)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack", raw10, NULL);

  rig_push_bytes (rig, 64 * 48);
  expect_warning (rig, "would fit rggb");
  gst_harness_push_event (rig->harness, gst_event_new_eos ());
  expect_error (rig, "needs 3840 bytes, got 3072", "rawbayerparse");
}

TEST (refusals)
{
  static const struct { const gchar *element, *caps; gsize size; const gchar *says[3]; } cases[] = {
    {"stride=79", "", 3840, {"stride of 79", "take 80", "stride property"}},
    {"", ",stride=79", 3840, {"stride of 79", "from the caps", "stride property"}},
    {"", ",stride=wide", 3840, {"wide", "caps", "stride property"}},
    {"offset=4000", "", 3840, {"offset of 4000", "3840", "offset property"}},
    {"", "", 7681, {"No stride", "7681", "stride property"}},
    {"", "", 4800, {"4800", "80, 96, 100", "stride property"}},
    {"input-format=rggb10q", "", 3840, {"rggb10q", "rggb10p", "input-format"}},
    {"", ",format=rggb,bpp=(string)11", 3840, {"bpp=11", "rggb", "input-format"}},
    {"", ",width=32769", 3840, {"32769x48", "limit of 32768", "width"}},
    {"", ",width=32768,height=16385", 3840, {"32768x16385", "2^29", "height"}},
    {"crop-left=32 crop-right=32", "", 3840, {"leaves nothing", "width of 64", "crop-left"}},
    {"crop-top=2147483647 crop-bottom=2147483647", "", 3840, {"leaves nothing", "height of 48", "crop-top"}},
    {"black-level=4096 white-level=4096", "", 3840, {"level 4096 is not above", "black-level", "white-level"}},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *element = g_strconcat ("bayerunpack ", cases[i].element, NULL);
    g_autoptr (Rig) rig = rig_new (element, NULL, NULL);

    rig_set_input (rig, raw10, cases[i].caps);
    fail_unless (rig_push_bytes (rig, cases[i].size) <= GST_FLOW_NOT_NEGOTIATED, "case %u flowed", i);
    expect_error (rig, cases[i].says[0], cases[i].says[1], cases[i].says[2]);
    assert_equals_int (gst_harness_buffers_received (rig->harness), 0);
  }
}

TEST (a_crop_of_everything_is_explained_in_a_pipeline)
{
  g_autoptr (Run) run = run_new ("videotestsrc ! video/x-bayer,width=8,height=8 ! bayerunpack crop-left=8 ! bayer2rgb");

  expect_message (run->bus, GST_MESSAGE_ERROR, "leaves nothing", NULL);
}

TEST (a_crop_of_everything_is_explained_while_playing)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack", raw10, NULL);

  rig_check (rig, raw10, "rggb10le");
  g_object_set (rig->element, "crop-top", 48, NULL);
  assert_equals_int (rig_push_bytes (rig, 3840), GST_FLOW_ERROR);
  expect_error (rig, "leaves nothing");
  assert_equals_int (rig_push_bytes (rig, 3840), GST_FLOW_ERROR);
  g_object_set (rig->element, "crop-top", 2, NULL);
  rig_check (rig, raw10, "rggb10le");
}

TEST (a_mislabelled_depth_is_warned_of_once)
{
  Frame in = { "rggb10p", 640, 4, 960, 0 };
  g_autoptr (Rig) rig = rig_for ("bayerunpack", in, NULL);

  rig_check (rig, in, "rggb10le");
  rig_check (rig, in, "rggb10le");
  expect_warning (rig, "rggb12p", "input-format");
}

TEST (a_file_without_the_parser_points_to_it)
{
  g_autoptr (Run) bare = run_new ("filesrc location=/proc/self/exe ! bayerunpack");
  g_autoptr (Run) chunks = run_new ("filesrc location=/proc/self/exe blocksize=100 ! "
      "video/x-bayer,format=rggb10p,width=640,height=480,framerate=1/1 ! bayerunpack");

  expect_message (bare->bus, GST_MESSAGE_ERROR, "rawbayerparse", NULL);
  expect_message (chunks->bus, GST_MESSAGE_WARNING, "got 100", NULL);
  expect_message (chunks->bus, GST_MESSAGE_ERROR, "rawbayerparse", NULL);
}

TEST (behind_the_parser_the_stride_is_the_parsers)
{
  g_autoptr (Run) run = run_new ("fakesrc num-buffers=1 sizetype=fixed sizemax=3840 filltype=zero ! "
      "rawbayerparse format=rggb10p width=64 height=48 stride=80 ! queue ! bayerunpack stride=96");
  g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (run->bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_ERROR);
  g_autoptr (GError) error = NULL;

  gst_message_parse_error (message, &error, NULL);
  fail_unless (strstr (error->message, "cut by rawbayerparse: set its format, stride"), "%s", error->message);
  fail_if (strstr (error->message, "in front"), "%s", error->message);
}

TEST (bayerpack_names_only_what_it_has)
{
  g_autoptr (Rig) rig = rig_for ("bayerpack", (Frame) { "rggb", 640, 480, 0, 0 }, NULL);

  rig_push_bytes (rig, 100);
  expect_warning (rig, "Check the format and the size in the caps");
  rig_push_bytes (rig, 1280 * 480);
  expect_warning (rig, "rggb16le", "Put a bayerunpack with its input-format property set in front");
}

TEST (a_message_gives_its_place_in_the_source)
{
  g_autoptr (Rig) rig = rig_for ("bayerunpack name=ours input-format=rggb11q", raw10, NULL);
  g_autoptr (GstMessage) message = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_ERROR);
  g_autofree gchar *debug = NULL;

  gst_message_parse_error (message, NULL, &debug);
  fail_unless (g_regex_match_simple ("/input\\.go\\([1-9]\\d*\\): interpret \\(\\): /GstBayerUnpack:ours$", debug, 0, 0), "%s", debug);
}

TESTS_MAIN (behind_the_parser_the_stride_is_the_parsers, bayerpack_names_only_what_it_has,
    a_message_gives_its_place_in_the_source, a_short_frame_is_dropped, a_short_frame_is_not_read_with_a_smaller_stride,
    thirty_short_frames_in_a_row_are_an_error, the_end_without_a_frame_is_an_error, refusals,
    a_crop_of_everything_is_explained_in_a_pipeline, a_crop_of_everything_is_explained_while_playing,
    a_mislabelled_depth_is_warned_of_once, a_file_without_the_parser_points_to_it)
