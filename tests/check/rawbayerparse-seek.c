/* rawbayerparse's segments, positions and manners, when it pulls and when it is pushed to. */

#include <execinfo.h>
#include <sys/mman.h>
#include <unistd.h>

#include <gst/app/app.h>

#include "rig.h"

#define FRAME (40 * GST_MSECOND)
#define COUNT 25

/* Each byte of a frame is the frame's number. */
typedef struct {
  const gchar *properties;
  gchar *(*before) (guint number);
} File;

static gchar *
nothing (G_GNUC_UNUSED guint number)
{
  return g_strdup ("");
}

static gchar *
file_header (guint number)
{
  return g_strnfill (number ? 0 : 777, 'h');
}

static gchar *
pgm_header (G_GNUC_UNUSED guint number)
{
  return g_strdup ("P5\n64 8\n255\n");
}

static gchar *
uneven_pgm_header (guint number)
{
  return g_strdup_printf ("P5\n# frame %u\n64 8\n255\n", number);
}

static gchar *
npy_header (guint number)
{
  /* A header of 257 bytes has no zero in its size. The test puts the version's in. */
  return number ? nothing (number) : g_strdup_printf ("\x93NUMPY\x01\xff\x01\x01%-256s\n",
      "{'descr': '|u1', 'fortran_order': False, 'shape': (25, 8, 64), }");
}

static gchar *
ser_header (guint number)
{
  /* An id, RGGB, a flag, 64x8, 8 bits and 25 frames. */
  return number ? nothing (number) : g_strdup_printf ("%-178s", "LUCAM-RECORDER\xff\xff\xff\xff\x08\xff\xff\xff\xff\xff\xff\xff"
      "\x40\xff\xff\xff\x08\xff\xff\xff\x08\xff\xff\xff\x19\xff\xff\xff");
}

static const File layouts[] = {
  {"format=rggb width=64 height=8", nothing},
  {"format=rggb width=64 height=8 file-offset=777", file_header},
  {"format=rggb", pgm_header},
  {"format=rggb", uneven_pgm_header},
  {"format=rggb width=64", npy_header},
  {"", ser_header},
};

static const gchar *const modes[] = { "", "blocksize=300 ! queue" };

#define CASES (G_N_ELEMENTS (layouts) * G_N_ELEMENTS (modes))

/* The file stays open until the test ends. */
static int
file_new (const File * layout)
{
  int fd = memfd_create ("dump", 0);
  guint8 frame[64 * 8];

  for (guint i = 0; i < COUNT; i++) {
    g_autofree gchar *header = layout->before (i);
    gssize size = strlen (header);

    g_strdelimit (header, "\xff", '\0');
    memset (frame, i, sizeof frame);
    assert_equals_int (write (fd, header, size), size);
    assert_equals_int (write (fd, frame, sizeof frame), sizeof frame);
  }
  for (guint i = 0; i < COUNT && layout->before == ser_header; i++) {
    guint64 ticks = GUINT64_TO_LE (1 + i * FRAME / 100);

    assert_equals_int (write (fd, &ticks, sizeof ticks), sizeof ticks);
  }
  return fd;
}

/* Returns a pipeline that has its first frame. */
static Run *
case_new (guint number)
{
  const File *layout = &layouts[number / 2];
  Run *run = run_new ("filesrc location=/proc/self/fd/%d %s ! rawbayerparse name=parse %s",
      file_new (layout), modes[number % 2], layout->properties);

  assert_equals_int (gst_element_get_state (run->pipeline, NULL, NULL, GST_CLOCK_TIME_NONE), GST_STATE_CHANGE_SUCCESS);
  return run;
}

static void
seek (Run * run, gdouble rate, GstSeekFlags flags, GstClockTime start, GstClockTime stop)
{
  fail_unless (gst_element_seek (run->pipeline, rate, GST_FORMAT_TIME, flags, GST_SEEK_TYPE_SET, start, GST_SEEK_TYPE_SET, stop));
}

static void
expect_frames (Run * run, guint first, guint end, GstClockTime running_time, GstClockTime step)
{
  for (guint number = first; number < end; number++, running_time += step) {
    g_autoptr (GstSample) sample = run_pull (run);
    GstBuffer *buffer = sample ? gst_sample_get_buffer (sample) : NULL;
    guint8 bytes[64 * 8];

    fail_unless (buffer, "frame %u is missing", number);
    memset (bytes, number, sizeof bytes);
    assert_equals_uint64 (GST_BUFFER_OFFSET (buffer), number);
    assert_equals_uint64 (GST_BUFFER_PTS (buffer), number * FRAME);
    assert_equals_int (gst_buffer_memcmp (buffer, 0, bytes, sizeof bytes), 0);
    assert_equals_uint64 (gst_segment_to_running_time (gst_sample_get_segment (sample), GST_FORMAT_TIME, number * FRAME), running_time);
  }
}

static void
expect_segment_done (Run * run)
{
  g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (run->bus, 20 * GST_SECOND,
      GST_MESSAGE_SEGMENT_DONE | GST_MESSAGE_WARNING | GST_MESSAGE_ERROR);
  GstFormat format;

  fail_unless (message && GST_MESSAGE_TYPE (message) == GST_MESSAGE_SEGMENT_DONE);
  gst_message_parse_segment_done (message, &format, NULL);
  assert_equals_int (format, GST_FORMAT_TIME);
}

TEST (loops_without_a_gap)
{
  static const struct { guint first, end; GstClockTime stop; gdouble rate; } loops[] = {
    {0, COUNT, GST_CLOCK_TIME_NONE, 1}, {5, 12, 12 * FRAME, 1}, {3, COUNT, COUNT * FRAME, 2},
  };

  for (guint i = 0; i < CASES * G_N_ELEMENTS (loops); i++) {
    g_autoptr (Run) run = case_new (i % CASES);
    typeof (loops[0]) loop = loops[i / CASES];
    GstClockTime step = FRAME / loop.rate;

    for (guint round = 0; round < 3; round++) {
      seek (run, loop.rate, (round < 2 ? GST_SEEK_FLAG_SEGMENT : 0) | (round ? 0 : GST_SEEK_FLAG_FLUSH), loop.first * FRAME, loop.stop);
      expect_frames (run, loop.first, loop.end, round * (loop.end - loop.first) * step, step);
      if (round < 2)
        expect_segment_done (run);
    }
    fail_if (run_pull (run));
  }
}

static GstPadProbeReturn
note_offset (G_GNUC_UNUSED GstPad * pad, GstPadProbeInfo * info, gpointer offset)
{
  *(guint64 *) offset = GST_BUFFER_OFFSET (info->data);
  return GST_PAD_PROBE_OK;
}

TEST (stops_at_the_last_frame_that_starts_in_time)
{
  static const GstClockTime stops[] = { 9 * FRAME + 1, 9 * FRAME + FRAME / 2, 10 * FRAME };

  for (guint i = 0; i < CASES; i++) {
    g_autoptr (Run) run = case_new (i);
    GstElement *parse = run_element (run, "parse");
    g_autoptr (GstPad) pad = gst_element_get_static_pad (parse, "src");
    guint64 last = 0;
    gint64 position;

    gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, note_offset, &last, NULL);
    for (guint stop = 0; stop < G_N_ELEMENTS (stops); stop++) {
      seek (run, 1, GST_SEEK_FLAG_FLUSH, 4 * FRAME, stops[stop]);
      expect_frames (run, 4, 10, 0, FRAME);
      fail_if (run_pull (run));
      assert_equals_uint64 (last, 9);
      fail_unless (gst_element_query_position (parse, GST_FORMAT_TIME, &position));
      fail_unless (position >= (gint64) stops[stop] && position <= (gint64) (10 * FRAME), "at %" G_GINT64_FORMAT, position);
    }
  }
}

TEST (the_position_moves_to_the_duration)
{
  for (guint i = 0; i < CASES; i++) {
    g_autoptr (Run) run = case_new (i);
    gint64 position, duration;

    expect_frames (run, 0, 10, 0, FRAME);
    fail_unless (gst_element_query_position (run_element (run, "parse"), GST_FORMAT_TIME, &position));
    fail_unless (position >= (gint64) (9 * FRAME) && position <= (gint64) (12 * FRAME), "at %" G_GINT64_FORMAT, position);
    expect_frames (run, 10, COUNT, 10 * FRAME, FRAME);
    fail_if (run_pull (run));
    fail_unless (gst_element_query_position (run_element (run, "parse"), GST_FORMAT_TIME, &position));
    fail_unless (gst_element_query_duration (run->pipeline, GST_FORMAT_TIME, &duration));
    assert_equals_int64 (position, COUNT * FRAME);
    assert_equals_int64 (duration, COUNT * FRAME);
  }
}

/* The seek comes before, during or after the first look at the file. */
TEST (seeks_and_stops_while_it_starts)
{
  for (guint i = 0; i < 4 * CASES; i++) {
    g_autoptr (Run) run = case_new (i % CASES);
    g_autoptr (GstSample) preroll = NULL;

    for (guint again = 0; again < 2; again++) {
      gst_element_set_state (run->pipeline, GST_STATE_READY);
      gst_element_set_state (run->pipeline, GST_STATE_PAUSED);
      g_usleep (i / CASES * 200);
    }
    fail_unless (gst_element_send_event (run_element (run, "parse"), gst_event_new_seek (1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                GST_SEEK_TYPE_SET, 20 * FRAME, GST_SEEK_TYPE_NONE, -1)));
    preroll = gst_app_sink_try_pull_preroll (GST_APP_SINK (run->sink), 20 * GST_SECOND);
    fail_unless (preroll);
    assert_equals_uint64 (GST_BUFFER_OFFSET (gst_sample_get_buffer (preroll)), 20);
  }
}

TEST (files_behind_concat_follow_one_another)
{
  g_autoptr (Run) run = run_new ("filesrc location=/proc/self/fd/%d ! both. filesrc location=/proc/self/fd/%d ! both. "
      "concat name=both ! rawbayerparse format=rggb width=64 height=8", file_new (&layouts[0]), file_new (&layouts[2]));

  expect_frames (run, 0, COUNT, 0, FRAME);
  expect_frames (run, 0, COUNT, COUNT * FRAME, FRAME);
  fail_if (run_pull (run));
}

/* Go's frames have no unwind tables, so a backtrace from under them ends in the plugin. */
static void
refuse_go_stack (void)
{
  void *frames[256];
  int depth = backtrace (frames, G_N_ELEMENTS (frames));
  char **names = backtrace_symbols (frames, depth);

  for (int i = MAX (depth - 2, 0); i < depth; i++)
    fail_if (strstr (names[i], "libgstbayerunpack"), "called from Go, at %s", names[i]);
  free (names);
}

static GstPadProbeReturn
watch_pad (G_GNUC_UNUSED GstPad * pad, GstPadProbeInfo * info, gpointer seen)
{
  refuse_go_stack ();
  g_atomic_int_or ((guint *) seen, info->type);
  return GST_PAD_PROBE_OK;
}

static GstBusSyncReply
watch_bus (G_GNUC_UNUSED GstBus * bus, G_GNUC_UNUSED GstMessage * message, G_GNUC_UNUSED gpointer data)
{
  refuse_go_stack ();
  return GST_BUS_PASS;
}

TEST (no_neighbour_runs_on_a_go_stack)
{
  const guint all = GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_QUERY_UPSTREAM;

  for (guint i = 0; i < CASES; i++) {
    g_autoptr (Run) run = case_new (i);
    guint seen = 0;

    gst_element_set_state (run->pipeline, GST_STATE_NULL);
    for (GList *pad = run_element (run, "parse")->pads; pad; pad = pad->next)
      gst_pad_add_probe (pad->data, GST_PAD_PROBE_TYPE_ALL_BOTH, watch_pad, &seen, NULL);
    gst_bus_set_sync_handler (run->bus, watch_bus, NULL, NULL);
    gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
    expect_frames (run, 0, COUNT, 0, FRAME);
    gst_element_set_state (run->pipeline, GST_STATE_NULL);
    assert_equals_int (seen & all, all);
  }
}

TESTS_MAIN (loops_without_a_gap, stops_at_the_last_frame_that_starts_in_time, the_position_moves_to_the_duration,
    seeks_and_stops_while_it_starts, files_behind_concat_follow_one_another, no_neighbour_runs_on_a_go_stack)
