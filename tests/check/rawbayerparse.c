#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "process.h"
#include "rig.h"

/* A file of random bytes, in memory. */
typedef struct {
  int fd;
  GstBuffer *bytes;
} Dump;

static Dump
dump_new (gsize size)
{
  Dump dump = { memfd_create ("dump", 0), random_buffer (size, 7) };
  GstMapInfo map;

  gst_buffer_map (dump.bytes, &map, GST_MAP_READ);
  assert_equals_int (write (dump.fd, map.data, size), size);
  gst_buffer_unmap (dump.bytes, &map);
  return dump;
}

static void
dump_clear (Dump * dump)
{
  close (dump->fd);
  gst_buffer_unref (dump->bytes);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Dump, dump_clear)

/* What stands between the file and the parser: a queue makes it take pushed chunks. */
static const gchar *const modes[] = { "", "blocksize=1000 ! queue" };

static Run *
run_dump (Dump dump, const gchar * mode, Frame frame, const gchar * properties)
{
  return run_new ("filesrc location=/proc/self/fd/%d %s ! rawbayerparse format=%s width=%d height=%d %s ! bayerunpack",
      dump.fd, mode, frame.format, frame.width, frame.height, properties);
}

static void
expect_frame (Run * run, Dump dump, Frame frame, gsize size, guint number, GstClockTime time)
{
  g_autoptr (GstSample) sample = run_pull (run);

  fail_unless (sample, "frame %u is missing", number);
  frame.offset += number * size;
  assert_equals_uint64 (GST_BUFFER_OFFSET (gst_sample_get_buffer (sample)), number);
  assert_equals_uint64 (GST_BUFFER_PTS (gst_sample_get_buffer (sample)), time);
  assert_same_picture (frame, dump.bytes, frame_from_caps (gst_sample_get_caps (sample)), gst_sample_get_buffer (sample));
}

static void
expect_all_frames (Run * run, Dump dump, Frame frame, gsize size, guint count)
{
  for (guint i = 0; i < count; i++)
    expect_frame (run, dump, frame, size, i, i * 40 * GST_MSECOND);
  fail_if (run_pull (run));
}

TEST (dumps_from_the_field)
{
  static const struct { Frame frame; gint spare_rows; guint count; const gchar *properties; } dumps[] = {
    {{"gbrg10p", 1296, 972, 1632, 0}, 0, 3, ""},
    {{"bggr10p", 3280, 2464, 4128, 32768}, 16, 1, "offset=32768"},
    {{"bggr10p", 1012, 760, 1280, 32768}, 8, 2, "offset=32768 frame-size=1015808"},
    {{"grbg12p", 1928, 1208, 2896, 5792}, 10, 2, "offset=5792 frame-size=3533120"},
    {{"rggb", 2464, 2056, 2496, 0}, 0, 1, ""},
    {{"rggb10lsb", 1456, 1088, 2048, 0}, 0, 2, ""},
    {{"rggb12lsb", 1456, 1088, 2304, 0}, 0, 2, ""},
    {{"mono10ipu3", 640, 480, 832, 0}, 0, 3, ""},
    {{"mono12gige", 644, 482, 966, 0}, 0, 3, ""},
    {{"rggb12p", 6, 2, 13, 3}, 1, 100, "stride=13 offset=3 frame-size=42"},
  };

  for (guint i = 0; i < G_N_ELEMENTS (dumps); i++) {
    Frame frame = dumps[i].frame;
    gsize size = frame_size (frame) + dumps[i].spare_rows * frame.stride;
    g_auto (Dump) dump = dump_new (dumps[i].count * size);

    for (guint mode = 0; mode < G_N_ELEMENTS (modes); mode++) {
      g_autoptr (Run) run = run_dump (dump, modes[mode], frame, dumps[i].properties);

      expect_all_frames (run, dump, frame, size, dumps[i].count);
    }
  }
}

TEST (a_pi_5_dump_has_the_stride_of_16_bits)
{
  Frame frame = { "rggb14p", 3792, 2840, 7616, 0 };
  g_auto (Dump) dump = dump_new (frame_size (frame));
  g_autoptr (Run) run = run_dump (dump, "", frame, "");

  expect_all_frames (run, dump, frame, 0, 1);
  expect_message (run->bus, GST_MESSAGE_WARNING, "rggb16le", NULL);
}

TEST (takes_other_tools_names)
{
  static const gchar *const names[][2] = {
    {"RGGB10P", "rggb10p"}, {"pgAA", "grbg10p"}, {"SRGGB10_CSI2P", "rggb10p"}, {"SBGGR12P", "bggr12p"},
    {"BayerRG12p", "rggb12lsb"}, {"BayerRG12Packed", "rggb12gige"},
  };

  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    Frame frame = { names[i][1], 64, 2, 0, 0 };
    g_auto (Dump) dump = dump_new (frame_size (frame));
    g_autoptr (Run) run = run_dump (dump, "", (Frame) { names[i][0], 64, 2, 0, 0 }, "");

    expect_all_frames (run, dump, frame, 0, 1);
  }
}

TEST (cuts_chunks_of_any_size_and_keeps_upstreams_time)
{
  static const gsize chunks[] = { 1, 7, 20, 21, 100 };
  g_autoptr (GstBuffer) bytes = random_buffer (100, 1);

  for (guint i = 0; i < G_N_ELEMENTS (chunks); i++) {
    g_autoptr (Rig) rig = rig_new ("rawbayerparse format=rggb10p width=8 height=2 framerate=10/1", "application/data", NULL);

    for (gsize at = 0; at < 100; at += chunks[i]) {
      GstBuffer *chunk = gst_buffer_copy_region (bytes, GST_BUFFER_COPY_MEMORY, at, MIN (chunks[i], 100 - at));

      GST_BUFFER_PTS (chunk) = at ? GST_CLOCK_TIME_NONE : GST_SECOND;
      assert_equals_int (gst_harness_push (rig->harness, chunk), GST_FLOW_OK);
    }
    assert_equals_int (gst_harness_buffers_received (rig->harness), 5);
    for (gsize n = 0; n < 5; n++) {
      g_autoptr (GstBuffer) out = gst_harness_pull (rig->harness);

      assert_same_picture ((Frame) { "rggb10p", 8, 2, 0, 20 * n }, bytes, rig_output (rig), out);
      assert_equals_uint64 (GST_BUFFER_PTS (out), GST_SECOND + n * 100 * GST_MSECOND);
      assert_equals_uint64 (GST_BUFFER_DURATION (out), 100 * GST_MSECOND);
    }
  }
}

TEST (takes_a_pipe_as_unpadded)
{
  Frame frame = { "rggb10p", 64, 4, 0, 0 };
  g_auto (Dump) dump = dump_new (6 * frame_size (frame));
  g_autoptr (Run) run = NULL;
  guint8 bytes[6 * 320];
  int ends[2];

  assert_equals_int (pipe (ends), 0);
  gst_buffer_extract (dump.bytes, 0, bytes, sizeof bytes);
  assert_equals_int (write (ends[1], bytes, sizeof bytes), sizeof bytes);
  close (ends[1]);
  run = run_new ("fdsrc fd=%d ! rawbayerparse format=rggb10p width=64 height=4 ! bayerunpack", ends[0]);
  expect_all_frames (run, dump, frame, frame_size (frame), 6);
}

TEST (answers_queries_and_seeks_to_the_frame)
{
  static const guint targets[] = { 1500, 1, 1999, 0, 700 };
  Frame frame = { "rggb12p", 20, 3, 0, 0 };
  g_auto (Dump) dump = dump_new (2000 * frame_size (frame));

  for (guint mode = 0; mode < G_N_ELEMENTS (modes); mode++) {
    g_autoptr (Run) run = run_dump (dump, modes[mode], frame, "stride=30 framerate=30000/1001");
    gint64 duration, position;

    expect_frame (run, dump, frame, 90, 0, 0);
    fail_unless (gst_element_query_duration (run->pipeline, GST_FORMAT_TIME, &duration));
    assert_equals_int64 (duration, 2000 * 1001 * GST_SECOND / 30000);
    fail_unless (gst_element_query_duration (run->pipeline, GST_FORMAT_DEFAULT, &duration));
    assert_equals_int64 (duration, 2000);

    for (guint i = 0; i < 3 * G_N_ELEMENTS (targets); i++) {
      guint target = targets[i / 3];
      gint64 time = target * 1001 * GST_SECOND / 30000;

      /* To the frame's start, to its middle, and by its number. */
      fail_unless (gst_element_seek_simple (run->pipeline, i % 3 == 2 ? GST_FORMAT_DEFAULT : GST_FORMAT_TIME,
              GST_SEEK_FLAG_FLUSH | (i % 2 ? GST_SEEK_FLAG_ACCURATE : 0), i % 3 == 2 ? target : time + i % 3 * 20000000));
      expect_frame (run, dump, frame, 90, target, time);
      fail_unless (gst_element_query_position (run_element (run, mode ? "rawbayerparse1" : "rawbayerparse0"),
              GST_FORMAT_TIME, &position));
      fail_unless (position >= time && position < time + GST_SECOND / 5, "at %" G_GINT64_FORMAT, position);
    }
    fail_unless (gst_element_seek_simple (run->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 1000 * GST_SECOND));
    fail_if (run_pull (run));
  }
}

TEST (a_20_gb_file_takes_a_few_frames_of_memory)
{
  const guint64 size = 1632 * 972, count = 12611;
  g_auto (Dump) dump = dump_new (0);
  g_autoptr (Run) run = NULL;
  guint before;

  assert_equals_int (ftruncate (dump.fd, count * size), 0);
  run = run_dump (dump, "", (Frame) { "gbrg10p", 1296, 972, 0, 0 }, "");
  gst_sample_unref (run_pull (run));
  before = process_resident_kib ();
  fail_unless (gst_element_seek_simple (run->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE,
          (count - 100) * 40 * GST_MSECOND));
  for (guint64 number = count - 100; number < count; number++) {
    g_autoptr (GstSample) sample = run_pull (run);

    assert_equals_uint64 (GST_BUFFER_OFFSET (gst_sample_get_buffer (sample)), number);
  }
  fail_unless (process_resident_kib () < before + 16 * size / 1024);
}

TEST (a_cut_off_frame_is_warned_of_last)
{
  Frame frame = { "rggb10p", 640, 100, 800, 0 };
  g_auto (Dump) dump = dump_new (2 * 80000 + 1234);

  for (guint mode = 0; mode < G_N_ELEMENTS (modes); mode++) {
    g_autoptr (Run) run = run_dump (dump, modes[mode], frame, "stride=800");

    expect_all_frames (run, dump, frame, 80000, 2);
    expect_message (run->bus, GST_MESSAGE_WARNING, "1234 of 80000", NULL);
  }
}

TEST (refusals)
{
  static const struct { gsize length; const gchar *properties, *says[2]; } cases[] = {
    {0, "", {"holds 0 bytes", "needs 3840"}},
    {3839, "", {"holds 3839 bytes", "needs 3840"}},
    {3841, "", {"No stride", "stride property"}},
    {3840, "format=rggb10pp", {"rggb10pp", "names are rggb10p"}},
    {3840, "width=0", {"No raw picture", "Set the"}},
    {3840, "width=40000", {"32768", "width"}},
    {3840, "stride=79", {"79", "take 80"}},
    {3840, "frame-size=100", {"frame-size of 100", "3840"}},
  };

  for (guint i = 0; i < 2 * G_N_ELEMENTS (cases); i++) {
    g_auto (Dump) dump = dump_new (cases[i / 2].length);
    g_autoptr (Run) run = run_dump (dump, modes[i % 2], (Frame) { "rggb10p", 64, 48, 0, 0 }, cases[i / 2].properties);

    expect_message (run->bus, GST_MESSAGE_ERROR, cases[i / 2].says[0], cases[i / 2].says[1], NULL);
  }
}

TEST (a_pipe_under_one_frame_is_an_error)
{
  g_autoptr (Rig) rig = rig_new ("rawbayerparse format=rggb10p width=64 height=48", "application/data", NULL);

  rig_push_bytes (rig, 1000);
  gst_harness_push_event (rig->harness, gst_event_new_eos ());
  expect_error (rig, "holds 1000 bytes", "needs 3840");
}

TEST (starts_again_with_other_properties)
{
  g_auto (Dump) dump = dump_new (128 * 6);
  g_autoptr (Run) run = run_dump (dump, "", (Frame) { "rggb", 128, 6, 0, 0 }, "");

  expect_all_frames (run, dump, (Frame) { "rggb", 128, 6, 0, 0 }, 0, 1);
  gst_element_set_state (run->pipeline, GST_STATE_NULL);
  g_object_set (run_element (run, "rawbayerparse0"), "height", 2, "stride", 128, NULL);
  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  expect_all_frames (run, dump, (Frame) { "rggb", 128, 2, 0, 0 }, 256, 3);
}

static void
expect_caps (Rig * rig, const gchar * text)
{
  g_autoptr (GstCaps) got = gst_pad_get_current_caps (rig->harness->sinkpad);
  g_autoptr (GstCaps) wanted = gst_caps_from_string (text);

  fail_unless (got && gst_caps_is_equal (got, wanted), "got %s", got ? gst_caps_to_string (got) : "none");
}

TEST (takes_what_is_unset_from_the_caps)
{
  static const gchar *const cases[][3] = {
    {"", "video/x-bayer,format=grbg12p,width=8,height=2,framerate=7/1,stride=16,comp1-offset=0",
        "video/x-bayer,format=grbg12p,width=8,height=2,framerate=7/1,stride=16,comp1-offset=0"},
    {"", "video/x-bayer,format=rggb10m,width=8,height=2", "video/x-bayer,format=rggb10p,width=8,height=2,framerate=25/1,stride=10"},
    {"", "video/x-raw,format=GRAY8,width=6,height=2", "video/x-bayer,format=mono,width=6,height=2,framerate=25/1,stride=8"},
    {"format=bggr16comp1 framerate=25/1 comp1-offset=0", "video/x-bayer,format=rggb,width=8,height=2,framerate=7/1,stride=12,comp1-offset=5",
        "video/x-bayer,format=bggr16comp1,width=8,height=2,framerate=25/1,stride=8,comp1-offset=0"},
    {"height=4", "video/x-bayer,format=rggb,width=8,height=2", "video/x-bayer,format=rggb,width=8,height=4,framerate=25/1,stride=8"},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree gchar *description = g_strconcat ("rawbayerparse ", cases[i][0], NULL);
    g_autoptr (Rig) rig = rig_new (description, cases[i][1], NULL);

    assert_equals_int (rig_push_bytes (rig, 32), GST_FLOW_OK);
    expect_caps (rig, cases[i][2]);
  }
}

TEST (takes_a_filters_caps_when_it_pulls)
{
  Frame frame = { "gbrg12p", 64, 4, 0, 0 };
  g_auto (Dump) dump = dump_new (3 * frame_size (frame));

  for (guint mode = 0; mode < G_N_ELEMENTS (modes); mode++) {
    g_autoptr (Run) run = run_new ("filesrc location=/proc/self/fd/%d %s ! video/x-bayer,format=gbrg12p,width=64,height=4 ! "
        "rawbayerparse ! bayerunpack", dump.fd, modes[mode]);

    expect_all_frames (run, dump, frame, frame_size (frame), 3);
  }
}

TEST (follows_new_caps)
{
  g_autoptr (Rig) rig = rig_new ("rawbayerparse", "video/x-bayer,format=rggb,width=8,height=2,framerate=10/1", NULL);
  g_autoptr (GstCaps) packed = gst_caps_from_string ("video/x-bayer,format=rggb10p,width=8,height=2,framerate=10/1");

  rig_push_bytes (rig, 32);
  gst_harness_push_event (rig->harness, gst_event_new_caps (packed));
  rig_push_bytes (rig, 40);
  expect_caps (rig, "video/x-bayer,format=rggb10p,width=8,height=2,framerate=10/1,stride=10");
  for (guint i = 0; i < 4; i++) {
    g_autoptr (GstBuffer) out = gst_harness_try_pull (rig->harness);

    assert_equals_int (gst_buffer_get_size (out), i < 2 ? 16 : 20);
    assert_equals_uint64 (GST_BUFFER_PTS (out), i * 100 * GST_MSECOND);
  }
}

TEST (a_live_stream_gets_each_frame_out_as_it_comes)
{
  g_autoptr (Rig) rig = rig_new ("rawbayerparse format=rggb10p width=640 height=480", "application/data", NULL);

  for (guint i = 1; i <= 10; i++) {
    rig_push_bytes (rig, 800 * 480);
    assert_equals_int (gst_harness_buffers_received (rig->harness), i);
  }
}

TEST (starts_afresh_after_a_gap)
{
  g_autoptr (Rig) rig = rig_new ("rawbayerparse format=rggb10p width=64 height=48", "application/data", NULL);
  g_autoptr (GstBuffer) frame = random_buffer (3840, 3);

  GST_BUFFER_FLAG_SET (frame, GST_BUFFER_FLAG_DISCONT);
  for (guint i = 0; i < 2; i++) {
    g_autoptr (GstBuffer) out = NULL;

    rig_push_bytes (rig, 1000);
    out = gst_harness_push_and_pull (rig->harness, gst_buffer_ref (frame));
    fail_unless (GST_BUFFER_IS_DISCONT (out));
    assert_same_picture ((Frame) { "rggb10p", 64, 48, 0, 0 }, frame, rig_output (rig), out);
  }
  expect_warning (rig, "after the first 1", "1000 of 3840");
}

TEST (levels_go_before_the_frame_when_they_change)
{
  static const gchar *const images[][2] = {
    {"P5 2 1 255\nab", NULL},
    {"P5 2 1 100\nab", "bayerunpack-levels, black-level=(int)0, white-level=(int)25600;"},
    {"P5 2 1 100\nab", NULL},
    {"P5 2 1 255\nab", "bayerunpack-levels;"},
  };
  g_autoptr (Rig) rig = rig_new ("rawbayerparse format=mono", "application/data", NULL);

  for (guint i = 0; i < G_N_ELEMENTS (images); i++) {
    g_autofree gchar *levels = NULL;
    GstEvent *event;

    gst_buffer_unref (gst_harness_push_and_pull (rig->harness, gst_buffer_new_memdup (images[i][0], strlen (images[i][0]))));
    for (; (event = gst_harness_try_pull_event (rig->harness)); gst_event_unref (event))
      if (GST_EVENT_TYPE (event) == GST_EVENT_CUSTOM_DOWNSTREAM_STICKY)
        levels = gst_structure_to_string (gst_event_get_structure (event));
    assert_equals_string (levels, images[i][1]);
  }
}

TESTS_MAIN (levels_go_before_the_frame_when_they_change,
    takes_what_is_unset_from_the_caps, takes_a_filters_caps_when_it_pulls, follows_new_caps,
    a_live_stream_gets_each_frame_out_as_it_comes, starts_afresh_after_a_gap,
    dumps_from_the_field, a_pi_5_dump_has_the_stride_of_16_bits, takes_other_tools_names,
    cuts_chunks_of_any_size_and_keeps_upstreams_time, takes_a_pipe_as_unpadded, answers_queries_and_seeks_to_the_frame,
    a_20_gb_file_takes_a_few_frames_of_memory, a_cut_off_frame_is_warned_of_last, refusals,
    a_pipe_under_one_frame_is_an_error, starts_again_with_other_properties)
