/* Sources that offer a choice, mislabel their frames, or add to them. */

#include "rig.h"

#define MODE(width, height) "video/x-bayer,format=rggb,width=" #width ",height=" #height ",framerate=30/1;"
#define NAMED(format) "video/x-raw,format=" #format ",width=64,height=48,framerate=30/1;"

static const gchar *const converters[] = { "bayerunpack", "bayerconvert", "dngenc" };

/* Returns what a source of some modes is told, which asks as v4l2src does. */
static GstCaps *
answer_for (Run * run, GstCaps * modes)
{
  g_autoptr (GstPadTemplate) template = gst_object_ref_sink (gst_pad_template_new ("src", GST_PAD_SRC, GST_PAD_ALWAYS, modes));
  g_autoptr (GstPad) source = gst_object_ref_sink (gst_pad_new_from_template (template, "src"));
  GstPad *in = run_element (run, "in")->sinkpads->data;
  GstCaps *answer;

  assert_equals_int (gst_pad_link_full (source, in, GST_PAD_LINK_CHECK_NOTHING), GST_PAD_LINK_OK);
  answer = gst_pad_peer_query_caps (source, NULL);
  gst_pad_unlink (source, in);
  return answer;
}

/* Like v4l2src, this source has no regard for the answer's order: it takes the
 * first of its own modes that will do. Returns that mode's place, or -1. */
static gint
mode_taken (const gchar * modes, const gchar * downstream)
{
  g_autoptr (Run) run = run_new ("identity name=in ! %s", downstream);
  g_autoptr (GstCaps) offered = gst_caps_from_string (modes), answer = answer_for (run, offered);

  for (guint i = 0; i < gst_caps_get_size (offered); i++) {
    g_autoptr (GstCaps) mode = gst_caps_copy_nth (offered, i);

    if (gst_caps_can_intersect (mode, answer))
      return i;
  }
  return -1;
}

TEST (a_mode_of_the_size_or_twice_it_is_preferred_and_any_serves)
{
  static const struct { const gchar *downstream; gint mode; } cases[] = {
    {"bayerconvert", 0},
    {"bayerconvert ! videoscale ! video/x-raw,width=1640,height=1232", 0},
    {"bayerconvert ! video/x-raw,width=3280,height=2464", 3},
    {"queue ! bayerconvert ! video/x-raw,width=820", 2},
    {"videorate ! bayerunpack ! bayerconvert crop-left=40 ! video/x-raw,width=1600", 2},
    {"bayerconvert ! video/x-raw,width=1280,height=720", 1},
    {"bayerconvert ! video/x-raw,width=2000", 3},
    {"bayerconvert ! video/x-raw,width=4000", 0},
    {"tee name=t ! bayerconvert ! video/x-raw,width=820 ! fakesink t. ! bayerconvert ! video/x-raw,width=1640", 2},
    {"tee name=t ! bayerconvert ! video/x-raw,width=640 ! fakesink t. ! bayerconvert ! video/x-raw,width=3280", 3},
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    gint mode = mode_taken (MODE (640, 480) MODE (1920, 1080) MODE (1640, 1232) MODE (3280, 2464), cases[i].downstream);

    fail_unless (mode == cases[i].mode, "%s took mode %d", cases[i].downstream, mode);
  }
}

TEST (bayer_is_preferred_to_grey_and_grey_to_a_disguise)
{
  static const gchar all[] = NAMED (YUY2) NAMED (GRAY8) MODE (64, 48);
  static const struct { const gchar *modes, *properties; gint mode; } cases[] = {
    {all, "", 2}, {all, "input-format=grbg", 2}, {all, "input-format=mono", 1},
    {NAMED (YUY2) NAMED (GRAY8), "input-format=grbg", 1}, {NAMED (UYVY) NAMED (YUY2), "input-format=grbg10le", 0},
    {NAMED (I420) NAMED (YUY2), "input-format=RAW10", 1},
  };

  for (guint i = 0; i < G_N_ELEMENTS (converters); i++)
    for (guint j = 0; j < G_N_ELEMENTS (cases); j++) {
      g_autofree gchar *element = g_strjoin (" ", converters[i], cases[j].properties, NULL);

      fail_unless (mode_taken (cases[j].modes, element) == cases[j].mode, "%s, case %u", element, j);
    }
  assert_equals_int (mode_taken (all, "bayerpack"), 2);
  assert_equals_int (mode_taken (all, "bayerunpack ! videoconvert"), 1);
  assert_equals_int (mode_taken (all, "tee name=t ! videoconvert ! fakesink t. ! bayerconvert"), 1);
}

TEST (bayer_comes_first_whatever_the_order_of_a_filter)
{
  g_autoptr (GstCaps) filter = gst_caps_from_string (NAMED (GRAY8) MODE (64, 48));

  for (guint i = 0; i < G_N_ELEMENTS (converters); i++) {
    g_autoptr (Rig) rig = rig_new (converters[i], NULL, NULL);
    g_autoptr (GstCaps) answer = gst_pad_peer_query_caps (rig->harness->srcpad, filter);

    assert_equals_string (gst_structure_get_name (gst_caps_get_structure (answer, 0)), "video/x-bayer");
  }
}

#define DISGUISED(format) "video/x-raw,format=" #format ",width=62,height=4,framerate=30/1,colorimetry=bt601,chroma-site=mpeg2"

TEST (words_in_disguise_are_read_as_told)
{
  static const gchar *const disguises[] = { DISGUISED (YUY2), DISGUISED (UYVY) };
  const Frame truth = { "grbg10le", 62, 4, 0, 0 };

  for (guint i = 0; i < 2 * G_N_ELEMENTS (converters); i++) {
    g_autofree gchar *element = g_strconcat (converters[i / 2], " input-format=grbg10le", NULL);
    g_autoptr (Rig) disguised = rig_new (element, disguises[i % 2], NULL), honest = rig_for (element, truth, NULL);
    g_autoptr (GstBuffer) got = gst_harness_push_and_pull (disguised->harness, random_buffer (frame_size (truth), 1));
    g_autoptr (GstBuffer) want = gst_harness_push_and_pull (honest->harness, random_buffer (frame_size (truth), 1));
    g_autoptr (GstCaps) got_caps = gst_pad_get_current_caps (disguised->harness->sinkpad);
    g_autoptr (GstCaps) want_caps = gst_pad_get_current_caps (honest->harness->sinkpad);
    GstMapInfo map;

    fail_unless (gst_caps_is_equal (got_caps, want_caps), "%s gave %s", element, gst_caps_to_string (got_caps));
    fail_unless (gst_buffer_map (want, &map, GST_MAP_READ));
    /* Rows of RGB end in padding, so only the first is compared. */
    assert_equals_int (gst_buffer_memcmp (got, 0, map.data, i / 2 == 1 ? 62 * 3 : map.size), 0);
    gst_buffer_unmap (want, &map);
  }
}

TEST (a_disguise_links_only_with_input_format)
{
  g_autoptr (Run) told = run_new ("videotestsrc num-buffers=1 pattern=snow ! video/x-raw,format=YUY2,width=64,height=4 ! "
      "bayerunpack input-format=rggb16le crop-left=2 ! bayer2rgb ! videoconvert ! video/x-raw,format=RGB");
  g_autoptr (GstSample) sample = run_pull (told);
  g_autoptr (GstCaps) disguise = gst_caps_from_string (DISGUISED (YUY2));

  fail_unless (sample);
  for (guint i = 0; i < G_N_ELEMENTS (converters); i++) {
    g_autoptr (Rig) rig = rig_new (converters[i], NULL, NULL);
    g_autoptr (Run) run = run_new ("identity name=in ! %s", converters[i]);
    g_autoptr (GstCaps) answer = answer_for (run, disguise);

    fail_if (gst_pad_peer_query_accept_caps (rig->harness->srcpad, disguise));
    fail_if (gst_caps_can_intersect (answer, disguise));
    expect_message (run->bus, GST_MESSAGE_WARNING, "YUY2", "raw words", "input-format", NULL);
  }
}

static void
convert_with_spare_bytes (Rig * rig, Frame frame, gsize spare)
{
  gst_buffer_unref (rig_convert (rig, frame, random_buffer (frame_size (frame) + spare, spare)));
}

TEST (spare_bytes_are_a_trailer)
{
  const Frame frame = { "grbg", 752, 480, 0, 0 };
  g_autoptr (Rig) rig = rig_for ("bayerunpack", frame, NULL);

  convert_with_spare_bytes (rig, frame, 296);
  expect_warning (rig, "296 bytes more", "trailer", "offset=296");
  /* One of these lengths is a byte for each row. */
  for (gsize spare = 0; spare < 1000; spare += 240)
    convert_with_spare_bytes (rig, frame, spare);
  g_object_set (rig->element, "offset", 296, NULL);
  convert_with_spare_bytes (rig, (Frame) { "grbg", 752, 480, 0, 296 }, 0);
}

TEST (a_trailer_that_comes_later_keeps_the_stride)
{
  const Frame padded = { "grbg10p", 100, 48, 128, 0 };

  for (guint i = 0; i < G_N_ELEMENTS (converters); i++) {
    g_autoptr (Rig) rig = rig_for (converters[i], padded, NULL);

    assert_equals_int (rig_push_bytes (rig, 128 * 48), GST_FLOW_OK);
    assert_equals_int (rig_push_bytes (rig, 128 * 48 + 20), GST_FLOW_OK);
    expect_warning (rig, "20 bytes more", "offset=20");
    assert_stat (rig, "stride", "128");
    assert_stat (rig, "frames", "2");
  }
}

TESTS_MAIN (a_mode_of_the_size_or_twice_it_is_preferred_and_any_serves, bayer_is_preferred_to_grey_and_grey_to_a_disguise,
    bayer_comes_first_whatever_the_order_of_a_filter, words_in_disguise_are_read_as_told, a_disguise_links_only_with_input_format,
    spare_bytes_are_a_trailer, a_trailer_that_comes_later_keeps_the_stride)
