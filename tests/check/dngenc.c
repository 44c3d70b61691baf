/* dngenc's files, read here as TIFF and DNG define them. */

#include <math.h>

#include "rig.h"

enum {
  WIDTH = 256, HEIGHT = 257, BITS = 258, PHOTOMETRIC = 262, ORIENTATION = 274, STRIP_OFFSET = 273, STRIP_BYTES = 279, CFA_PATTERN = 33422,
  MODEL = 50708, BLACK = 50714, WHITE = 50717, MATRIX = 50721, NEUTRAL = 50728, TIME_CODES = 51043, FRAME_RATE = 51044,
};

typedef GBytes File;
G_DEFINE_AUTOPTR_CLEANUP_FUNC (File, g_bytes_unref)

/* Returns NULL for a missing tag. */
static const guint8 *
find_values (File * file, guint tag, guint * type)
{
  static const guint sizes[] = { 0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8 };
  const guint8 *start = g_bytes_get_data (file, NULL), *directory = start + GST_READ_UINT32_LE (start + 4);

  fail_if (memcmp (start, "II*", 4));
  for (guint i = 0; i < GST_READ_UINT16_LE (directory); i++) {
    const guint8 *entry = directory + 2 + 12 * i;

    *type = GST_READ_UINT16_LE (entry + 2);
    if (GST_READ_UINT16_LE (entry) == tag)
      return sizes[*type] * GST_READ_UINT32_LE (entry + 4) <= 4 ? entry + 8 : start + GST_READ_UINT32_LE (entry + 8);
  }
  return NULL;
}

static const gchar *
text_of (File * file, guint tag)
{
  guint type;

  return (const gchar *) find_values (file, tag, &type);
}

static gdouble
number (File * file, guint tag, guint i)
{
  guint type;
  const guint8 *values = find_values (file, tag, &type);

  fail_unless (values, "no tag %u", tag);
  switch (type) {
    case 1:
      return values[i];
    case 3:
      return GST_READ_UINT16_LE (values + 2 * i);
    case 4:
      return GST_READ_UINT32_LE (values + 4 * i);
    default:
      return (gdouble) (gint32) GST_READ_UINT32_LE (values + 8 * i) / GST_READ_UINT32_LE (values + 8 * i + 4);
  }
}

#define assert_tag(file, tag, i, want) \
  fail_unless (fabs (number (file, tag, i) - (want)) < 1e-4, #tag "[%d] is %g, not %g", i, number (file, tag, i), (gdouble) (want))

/* Checks that a buffer, which it takes, gives one whole file with its samples in a format. */
static File *
encode (Rig * rig, Frame in, GstBuffer * buffer, const gchar * stored)
{
  Layout layout = layout_of (stored);
  Recipe crop = PLAIN_RECIPE;
  g_autoptr (GstBuffer) kept = buffer, out = NULL;
  g_autofree gchar *difference = NULL;
  gpointer data;
  gsize size;
  File *file;
  Frame frame;

  gst_harness_push (rig->harness, gst_buffer_ref (buffer));
  if (!(out = gst_harness_try_pull (rig->harness)))
    expect_quiet (rig->bus);
  fail_unless (out, "%s gave no file", in.format);
  gst_buffer_extract_dup (out, 0, gst_buffer_get_size (out), &data, &size);
  file = g_bytes_new_take (data, size);

  frame = (Frame) { stored, number (file, WIDTH, 0), number (file, HEIGHT, 0), 0, number (file, STRIP_OFFSET, 0) };
  assert_tag (file, BITS, 0, layout.packing == LE ? 16 : layout.depth);
  assert_tag (file, STRIP_BYTES, 0, size - frame.offset);
  assert_tag (file, PHOTOMETRIC, 0, g_str_equal (layout.order, "mono") ? 34892 : 32803);
  for (gint i = 0; i < 4 && !g_str_equal (layout.order, "mono"); i++)
    assert_equals_int ("rgb"[(gint) number (file, CFA_PATTERN, i)], layout.order[i]);
  g_object_get (rig->element, "crop-left", &crop.left, "crop-right", &crop.right, "crop-top", &crop.top,
      "crop-bottom", &crop.bottom, NULL);
  difference = frame_difference (in, buffer, frame, out, crop);
  fail_if (difference, "%s", difference);
  return file;
}

static File *
encode_noise (Rig * rig, Frame in, const gchar * stored)
{
  return encode (rig, in, random_buffer (frame_size (in), 7), stored);
}

static const Frame raw12 = { "rggb12p", 64, 4, 0, 0 };

TEST (every_layout_keeps_its_samples)
{
  static const gchar *const orders[] = { "bggr", "gbrg", "grbg", "rggb", "mono" };
  guint turn = 0;

  for (const gchar * const *suffix = all_suffixes; *suffix; suffix++) {
    for (gint packed = 0; packed < 2; packed++, turn++) {
      g_autofree gchar *name = g_strconcat (orders[turn % 5], *suffix, NULL);
      gint depth = layout_of (name).depth;
      g_autofree gchar *stored = depth == 8 ? g_strdup (name)
          : g_strdup_printf ("%s%d%s", orders[turn % 5], depth, packed && depth < 16 ? "msb" : "le");
      Frame in = { name, 1 + 3 * turn, 1 + turn % 4, 0, 0 };
      g_autoptr (Rig) rig = rig_for (packed ? "dngenc packed=true" : "dngenc", in, NULL);
      g_autoptr (File) file = encode_noise (rig, in, stored);

      assert_tag (file, WHITE, 0, (1 << depth) - 1);
    }
  }
}

TEST (crops_padded_rows)
{
  Frame in = { "rggb10p", 64, 8, 96, 16 };
  g_autoptr (Rig) rig = rig_for ("dngenc packed=true offset=16 crop-left=1 crop-right=2 crop-top=3", in, NULL);
  g_autoptr (File) file = encode_noise (rig, in, "bggr10msb");
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (rig->harness->sinkpad);
  g_autoptr (GstCaps) want = gst_caps_from_string ("image/x-adobe-dng,width=61,height=5,framerate=30/1");

  fail_unless (gst_caps_is_equal (caps, want), "%s", gst_caps_to_string (caps));
}

TEST (says_once_that_darktable_needs_whole_bytes)
{
  g_autoptr (Rig) rig = rig_for ("dngenc packed=true crop-right=1", raw12, NULL);
  g_autoptr (GstMessage) info = NULL;
  g_autoptr (GError) text = NULL;

  g_bytes_unref (encode_noise (rig, raw12, "rggb12msb"));
  g_bytes_unref (encode_noise (rig, raw12, "rggb12msb"));
  fail_unless ((info = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_INFO)));
  gst_message_parse_info (info, &text, NULL);
  fail_unless (strstr (text->message, "crop-right=4"), "%s", text->message);
  g_object_set (rig->element, "crop-right", 4, NULL);
  g_bytes_unref (encode_noise (rig, raw12, "rggb12msb"));
  fail_if (gst_bus_pop_filtered (rig->bus, GST_MESSAGE_INFO));
}

TEST (levels_and_colours_only_become_tags)
{
  /* sRGB's matrix from XYZ. The one below swaps red and blue, so the rows swap too. */
  static const gdouble srgb[] = { 3.24045, -1.53714, -0.49853, -0.96927, 1.87601, 0.04156, 0.05564, -0.20403, 1.05723 };
  static const gdouble neutral[] = { 0.5, 1, 0.625 };
  g_autoptr (Rig) rig = rig_for ("dngenc black-level=4104 white-level=64000 red-gain=2 blue-gain=1.6 camera-model=\"Pi HQ\" "
      "color-matrix=\"<<0.0,0.0,1.0>,<0.0,1.0,0.0>,<1.0,0.0,0.0>>\"", raw12, NULL);
  g_autoptr (File) file = encode_noise (rig, raw12, "rggb12le");

  assert_tag (file, BLACK, 0, 256.5);
  assert_tag (file, WHITE, 0, 4000);
  for (gint i = 0; i < 9; i++) {
    assert_tag (file, NEUTRAL, i / 3, neutral[i / 3]);
    assert_tag (file, MATRIX, i, neutral[i / 3] * srgb[(2 - i / 3) * 3 + i % 3]);
  }
  assert_equals_string (text_of (file, MODEL), "Pi HQ");
}

TEST (files_follow_changes_while_playing)
{
  g_autofree gchar *long_name = g_strnfill (5000, 'x');
  Frame deeper = { "rggb14p", 64, 4, 0, 0 }, larger = { "GRAY8", 200, 9, 0, 0 };
  g_autoptr (Rig) rig = rig_for ("dngenc packed=true", raw12, NULL);
  g_autoptr (File) named = NULL;

  g_bytes_unref (encode_noise (rig, raw12, "rggb12msb"));
  /* The output caps stay as they are, while the files grow. */
  rig_set_input (rig, deeper, "");
  g_bytes_unref (encode_noise (rig, deeper, "rggb14msb"));
  g_object_set (rig->element, "packed", FALSE, NULL);
  g_bytes_unref (encode_noise (rig, deeper, "rggb14le"));
  g_object_set (rig->element, "camera-model", long_name, NULL);
  named = encode_noise (rig, deeper, "rggb14le");
  fail_unless (g_str_equal (text_of (named, MODEL), long_name));
  g_object_set (rig->element, "camera-model", NULL, NULL);
  rig_set_input (rig, larger, "");
  g_bytes_unref (encode_noise (rig, larger, "mono"));
}

static void
check_time_code (Rig * rig, GstClockTime time, const gchar * want)
{
  GstBuffer *buffer = random_buffer (frame_size (raw12), 1);
  g_autoptr (File) file = NULL;
  g_autofree gchar *got = NULL;
  const gchar *code;

  GST_BUFFER_PTS (buffer) = time;
  file = encode (rig, raw12, buffer, "rggb12le");
  code = text_of (file, TIME_CODES);
  got = g_strdup_printf ("%02x:%02x:%02x:%02x", code[3], code[2], code[1], code[0]);
  assert_equals_string (got, want);
  assert_tag (file, FRAME_RATE, 0, 30);
}

TEST (time_codes_make_a_clip)
{
  g_autoptr (Rig) rig = rig_for ("dngenc", raw12, NULL);
  g_autoptr (File) still = NULL;
  GstSegment segment;

  check_time_code (rig, 0, "00:00:00:00");
  check_time_code (rig, GST_CLOCK_TIME_NONE, "00:00:00:01");
  check_time_code (rig, (3600 + 23 * 60 + 45) * GST_SECOND + 400 * GST_MSECOND, "01:23:45:12");
  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_harness_push_event (rig->harness, gst_event_new_flush_start ());
  gst_harness_push_event (rig->harness, gst_event_new_flush_stop (TRUE));
  gst_harness_push_event (rig->harness, gst_event_new_segment (&segment));
  check_time_code (rig, GST_SECOND, "00:00:01:00");

  rig_set_input (rig, raw12, ",framerate=0/1");
  still = encode_noise (rig, raw12, "rggb12le");
  fail_if (text_of (still, TIME_CODES) || text_of (still, FRAME_RATE));
}

TEST (a_time_code_meta_wins)
{
  g_autoptr (Rig) rig = rig_new ("dngenc", NULL, NULL);
  GstBuffer *buffer = random_buffer (frame_size (raw12), 1);
  g_autoptr (File) file = NULL;

  rig_set_input (rig, raw12, ",framerate=30000/1001");
  gst_buffer_add_video_time_code_meta_full (buffer, 30000, 1001, NULL, GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME, 10, 21, 32, 13, 0);
  file = encode (rig, raw12, buffer, "rggb12le");
  /* 0x40 is the flag for dropped frames. */
  assert_equals_int_hex (GST_READ_UINT32_LE (text_of (file, TIME_CODES)), 0x10213213 | 0x40);
  assert_tag (file, FRAME_RATE, 0, 29.97);
}

TEST (a_failure_sends_no_file)
{
  static const gchar *const cases[][2] = {
    {"dngenc red-gain=0", "Set red-gain"},
    {"dngenc black-level=4096 white-level=4100", "at 12 bits. Correct black-level or white-level"},
    {"dngenc color-matrix=\"<<1.0,0.0,0.0>,<1.0,0.0,0.0>,<0.0,0.0,1.0>>\"", "Correct color-matrix"},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Rig) rig = rig_for (cases[i][0], raw12, NULL);

    assert_equals_int (rig_push_bytes (rig, frame_size (raw12)), GST_FLOW_ERROR);
    expect_error (rig, cases[i][1]);
    assert_equals_int (gst_harness_buffers_received (rig->harness), 0);
  }
}

TEST (a_short_frame_sends_no_file)
{
  g_autoptr (Rig) rig = rig_for ("dngenc", raw12, NULL);

  g_bytes_unref (encode_noise (rig, raw12, "rggb12le"));
  assert_equals_int (rig_push_bytes (rig, frame_size (raw12) - 1), GST_FLOW_OK);
  expect_warning (rig, "needs 384 bytes, got 383");
  assert_equals_int (gst_harness_buffers_received (rig->harness), 1);
}

TEST (a_gain_through_zero_does_not_end_a_recording)
{
  static const gdouble set[] = { 2, 0, 0, 4 }, written[] = { 2, 2, 2, 4 };
  g_autoptr (Rig) rig = rig_for ("dngenc", raw12, NULL);

  for (guint i = 0; i < G_N_ELEMENTS (set); i++) {
    g_autoptr (File) file = NULL;

    g_object_set (rig->element, "red-gain", set[i], NULL);
    file = encode_noise (rig, raw12, "rggb12le");
    assert_tag (file, NEUTRAL, 0, 1 / written[i]);
  }
  expect_warning (rig, "red gain of 0", "last good values");
}

TEST (the_orientation_tag_is_written)
{
  static const gchar *const in_tiffs_order[] = {
    "rotate-0", "flip-rotate-0", "rotate-180", "flip-rotate-180", "flip-rotate-270", "rotate-90", "flip-rotate-90", "rotate-270",
  };
  g_autoptr (Rig) rig = rig_for ("dngenc", raw12, NULL);

  for (guint i = 0; i < G_N_ELEMENTS (in_tiffs_order); i++) {
    g_autoptr (File) file = NULL;

    if (i > 0)
      gst_harness_push_event (rig->harness, gst_event_new_tag (gst_tag_list_new (GST_TAG_IMAGE_ORIENTATION, in_tiffs_order[i], NULL)));
    file = encode_noise (rig, raw12, "rggb12le");
    assert_tag (file, ORIENTATION, 0, i + 1);
  }
}

TESTS_MAIN (every_layout_keeps_its_samples, crops_padded_rows, says_once_that_darktable_needs_whole_bytes,
    levels_and_colours_only_become_tags, files_follow_changes_while_playing, time_codes_make_a_clip,
    a_time_code_meta_wins, a_failure_sends_no_file, a_short_frame_sends_no_file,
    a_gain_through_zero_does_not_end_a_recording, the_orientation_tag_is_written)
